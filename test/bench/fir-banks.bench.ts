// The FIR banks: bits against SNR on real records through real packets, and what each stage costs.
// Arguments: `coding` or `cost` for one of the two.
import { load } from '../../generator/index.ts';
import { dot, powerDb, sum } from '../../generator/math/numbers.ts';
import { findTarget } from '../../generator/spec/targets.ts';
import { measure } from '../../generator/verify/footprint.ts';
import { decoded, LOSSLESS_RECORDS, packetsOf } from '../support/coders.ts';
import { hasShared, needsShared, root } from '../support/shared.ts';
import { printTable } from './table.ts';

const quantized = (wavelet, budget) => [
  { type: 'wavelet', wavelet, levels: 4 },
  { type: 'quantizer', budget, code: 'huffman', packet: 16, holdout: 0.5 },
];

const LARGEST_ERRORS = { ecg: [8, 3, 1], speech: [400, 150, 60] };

function codersFor(record) {
  const budgets = record === 'ecg' ? [1.5, 2, 3] : [2, 3, 4];
  return {
    'wavelet, coiflet': budgets.map((budget) => quantized('coiflet', budget)),
    'wavelet, 5/3': budgets.map((budget) => quantized('5/3', budget)),
    'subband-coder': budgets.map((bits) => [{ type: 'subband-coder', bits, packet: 64, holdout: 0.5 }]),
    'predictive-coder': LARGEST_ERRORS[record].map((error) => [
      { type: 'predictive-coder', 'max-error': error, packet: 256, holdout: 0.5 },
    ]),
    lossless: [[{ type: 'wavelet', lossless: true, code: 'rice', packet: 16 }]],
  };
}

/** On the second half of the record, which nothing was trained on. Bits include the packets' headers. */
async function score(spec, stages) {
  const project = await load({ ...spec, stages });
  const { plan } = project;
  const { values } = project.samples();
  const signal = values.slice(values.length / 2);
  const bytes = sum((await packetsOf(project, signal)).map((packet) => packet.length));
  const delay = plan.stages[0].figures.find(({ label }) => label.startsWith('Delay'))?.value ?? 0;
  const output = (await decoded(project, signal)).slice(delay + 256);
  const errors = output.map((value, n) => value - signal[n + 256]);
  const variance = dot(signal, signal) / signal.length - (sum(signal) / signal.length) ** 2;
  const ratio = powerDb((variance * errors.length) / dot(errors, errors));
  return `${((8 * bytes) / signal.length).toFixed(2)} bits, ${ratio === Number.POSITIVE_INFINITY ? 'exact' : `${ratio.toFixed(1)} dB`}`;
}

async function coding() {
  if (!hasShared) return console.log(`Bits against SNR${needsShared}`);
  const rows = [];
  for (const { spec } of LOSSLESS_RECORDS) {
    for (const [name, settings] of Object.entries(codersFor(spec.name))) {
      const cells = ['', '', ''];
      for (const [i, stages] of settings.entries()) cells[i + 3 - settings.length] = await score(spec, stages);
      rows.push([spec.name, name === 'lossless' ? 'wavelet, lossless 5/3' : name, ...cells]);
    }
  }
  printTable(['Record', 'Coder', 'Low rate', 'Middle', 'High rate'], rows);
}

async function cost() {
  const cores = ['cortex-m0', 'cortex-m4', 'cortex-m55', 'rv32imac', 'avr'];
  const rows = [];
  for (const example of ['octave-bands', 'subband-coder', 'band-splitter', 'shared-line']) {
    const { plan } = await load(`${root}examples/${example}/motegen.yaml`);
    const cells = [];
    for (const core of cores) {
      const { instructions, flash, ram } = await measure(plan, findTarget(core));
      cells.push(
        `${instructions === null ? 'too large' : Math.round(instructions / plan.input.signal.width)} / ${flash} / ${ram}`,
      );
    }
    rows.push([example, ...cells]);
  }
  console.log('Instructions per input word / flash / RAM, on the node.\n');
  printTable(['Example', ...cores], rows);
}

export default async function bench([only]) {
  if (only !== 'cost') await coding();
  if (only !== 'coding') await cost();
}
