// The cluster-head transforms on the two real records, trained on the first half and scored on the second.
// An argument picks a part (coding, packets, fill-in, denoiser, directed); a second picks rows of `coding` by name.
import { load, run } from '../../generator/index.ts';
import { sum } from '../../generator/math/numbers.ts';
import { seededRandom } from '../../generator/math/random.ts';
import { decoded, packetsOf } from '../support/coders.ts';
import { fillInScores, halvesOf, RECORDS, rmsBetween } from '../support/halves.ts';
import { hasShared, needsShared, shared } from '../support/shared.ts';
import { figuresOf, randomCounts, relativeError, roundTrip } from '../support/snapshots.ts';
import { goal, printTable } from './table.ts';

const BUDGETS = [1.5, 3, 5];

const TRANSFORMS = {
  'Each sensor alone': [],
  '`cluster-transform`': [{ type: 'cluster-transform' }],
  '`cluster-transform`, weighted': [{ type: 'cluster-transform', scaling: 'weighted' }],
  '`graph-packets`': [{ type: 'graph-packets' }],
  '`graph-packets`, `cost: none`': [{ type: 'graph-packets', cost: 'none' }],
  '`graph-resample` to half': [{ type: 'graph-resample' }],
  '`graph-resample`, `pyramid: 2`': [{ type: 'graph-resample', pyramid: 2 }],
  '`fill-in`, a third awake': [{ type: 'fill-in', result: 'coefficients' }],
  '`trained-denoiser`, `noise: 0.1`': [
    { type: 'trained-denoiser', reference: 'first.csv', noise: 0.1, result: 'coefficients' },
  ],
  '`directed-transform`': [{ type: 'directed-transform' }],
};

/** The RMS error of the decoded readings, and the bits of whole packets per reading. */
async function codingCell({ design, second }, stages, budget) {
  const project = await design([...stages, { type: 'quantizer', budget, code: 'rice', holdout: 0, packet: 24 }]);
  const readings = second.flat();
  const bits = 8 * sum((await packetsOf(project, readings)).map((packet) => packet.length));
  return `${rmsBetween(await decoded(project, readings), readings).toFixed(3)} at ${(bits / readings.length).toFixed(2)}`;
}

async function coding(records, [, only = '']) {
  const rows = [];
  for (const [name, stages] of Object.entries(TRANSFORMS).filter(([each]) => each.includes(only))) {
    const cells = [];
    for (const record of records) for (const budget of BUDGETS) cells.push(await codingCell(record, stages, budget));
    rows.push([name, ...cells]);
  }
  console.log('RMS error in °C at the bits per reading that were sent, by record and budget\n');
  printTable(['Transform', ...RECORDS.flatMap((record) => BUDGETS.map((budget) => `${record}, ${budget}`))], rows);
}

const PATTERNS = {
  Frozen: {},
  'Frozen, bottom-up': { search: 'bottom-up' },
  Adaptive: { adaptive: true },
  'Adaptive, bottom-up': { adaptive: true, search: 'bottom-up' },
};

/** Keeping a third of the coefficients, coding at 3 bits, and coding counts of 1/32 °C without loss. */
async function packetCells(record, stage) {
  const readings = record.second.flat();
  const kept = await record.design([{ ...stage, keep: Math.round(record.second[0].length / 3), result: 'field' }]);
  const lifted = { ...stage, lossless: true };
  const step = 1 / 32;
  const lossless = await record.design([lifted, { type: 'quantizer', step, code: 'rice', holdout: 0, packet: 24 }], {
    step,
  });
  const bits = 8 * sum((await packetsOf(lossless, readings)).map((packet) => packet.length));
  const counts = readings.map((value) => Math.round(value / step) * step);
  if (rmsBetween(await decoded(lossless, readings), counts) > 0) throw new Error('the lossless form lost something');
  return [
    rmsBetween((await run(kept, readings)).values, readings).toFixed(3),
    await codingCell(record, [stage], 3),
    (bits / readings.length).toFixed(2),
  ];
}

async function packets(records) {
  const rows = [];
  for (const alpha of [undefined, 0.25]) {
    for (const [name, options] of Object.entries(PATTERNS)) {
      const cells = [];
      for (const record of records)
        cells.push(...(await packetCells(record, { type: 'graph-packets', alpha, ...options })));
      rows.push([name, alpha ?? 'Default', ...cells]);
    }
  }
  const columns = RECORDS.flatMap((record) => ['a third kept', 'B = 3', 'lossless'].map((job) => `${record}, ${job}`));
  printTable(['Pattern', '`alpha`', ...columns], rows);
}

async function fillIn(records) {
  const rows = [];
  for (const [k, record] of records.entries()) {
    const { count, bandwidth, chosen, random } = await fillInScores(record);
    const median = (random[49] + random[50]) / 2;
    const beaten = random.filter((error) => error > chosen).length;
    rows.push([RECORDS[k], count, bandwidth, chosen.toFixed(2), median.toFixed(2), beaten, goal(chosen < median)]);
  }
  printTable(
    ['Record', 'Awake', 'Bandwidth', 'RMS error, °C', 'Median of 100 random', 'Random choices beaten', 'Goal'],
    rows,
  );
}

async function denoiser(records) {
  const rows = [];
  for (const [k, { design, second }] of records.entries()) {
    const [random, clean] = [seededRandom(1), second.flat()];
    const noisy = clean.map((value) => value + random.normal());
    const errors = [rmsBetween(noisy, clean)];
    const early = (values) => values.slice(0, clean.length / 2);
    let denoised;
    for (const keepMean of [false, true]) {
      const project = await design([
        { type: 'trained-denoiser', reference: 'first.csv', noise: 1, 'keep-mean': keepMean },
      ]);
      denoised = (await run(project, noisy)).values;
      errors.push(rmsBetween(denoised, clean));
    }
    errors.push(rmsBetween(early(denoised), early(clean)));
    rows.push([RECORDS[k], ...errors.map((error) => error.toFixed(2))]);
  }
  printTable(
    [
      'Record',
      'RMS of the added noise, °C',
      'Denoised, `keep-mean: false`',
      'Denoised',
      'Denoised, third quarter only',
    ],
    rows,
  );
}

async function directed() {
  const [nodes, edges, samples] = ['nodes', 'edges', 'readings'].map((file) => shared(`data/intel-lab/${file}.csv`));
  const project = await load({
    name: 'links',
    network: { nodes, edges, directed: true },
    input: { range: [-62, 62], samples, absent: 'mean' },
    stages: [{ type: 'directed-transform' }],
  });
  const inputs = {
    'uniform noise': randomCounts(54 * 200, [-62000, 62000]).map((count) => count / 1000),
    'the record': project.samples().values,
  };
  const rows = Object.entries(figuresOf(project)).map(([label, value]) => [
    label.replaceAll('|', '‖'),
    value.toPrecision?.(3) ?? value,
    '',
  ]);
  for (const [name, x] of Object.entries(inputs)) {
    const error = relativeError(await roundTrip(project, x), x);
    rows.push([`Round trip of ${name}, observed`, `${(100 * error).toFixed(2)} %`, goal(error < 0.01)]);
  }
  printTable(['Directed Intel links', 'Value', 'Goal'], rows);
}

export default async function transformsBenchmark(args) {
  if (!hasShared) return console.log(`Cluster-head transforms${needsShared}`);
  const records = RECORDS.map(halvesOf);
  for (const [name, part] of Object.entries({ coding, packets, 'fill-in': fillIn, denoiser, directed })) {
    if (args.length === 0 || args[0] === name) await part(records, args);
  }
}
