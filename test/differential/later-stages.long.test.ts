// Every kind of distributed stage with every kind of stage behind it.
import { expect, test } from 'vitest';
import { audit } from '../../generator/index.ts';
import { buildFirmware, verifyThrough, withBoard } from '../support/boards.ts';
import { expectVerified, expectWithinBound, TARGETS } from '../support/designs.ts';
import { smallNetwork } from '../support/networks.ts';

const FILTER = { type: 'graph-filter', response: { heat: 1 } };
const BANK = { type: 'graph-critical-bank', kernel: { biorthogonal: [2, 2] } };
const LOWPASS = { type: 'iir', family: 'butterworth', band: 'lowpass', order: 2, cutoff: 0.1 };

const CASES = [
  [[FILTER, { type: 'quantizer', law: 'lloyd-max', bits: 3, code: 'huffman' }], { network: { snapshots: 3 } }],
  [[FILTER, { type: 'fir', taps: [1, 1] }], { output: { saturate: true } }],
  [[FILTER, LOWPASS], { input: { range: [0, 40], rate: 1 }, output: { bits: 12 } }],
  [[FILTER, { type: 'wavelet', levels: 2 }, { type: 'quantizer' }], { require: { 'max-error': 1 } }],
  [
    [
      { type: 'graph-arma', response: { tikhonov: 1 } },
      { type: 'predictive-coder', 'max-error': 0.1 },
    ],
    {},
  ],
  [
    [
      { type: 'graph-bands', bands: 3 },
      { type: 'quantizer', budget: 9, code: 'rice' },
    ],
    {},
  ],
  [
    [
      { ...BANK, sampling: 'free', synthesis: true },
      { type: 'quantizer', bits: 8, packet: { bytes: 20 } },
    ],
    {},
  ],
];

test.each(CASES.map((each, k) => [...each, TARGETS[k]]))('%j with %j, on %s', async (stages, rest, target) => {
  const project = await smallNetwork(undefined, { stages, ...rest });
  expect((await expectWithinBound(project)).worst).toBeGreaterThan(0);
  await expectVerified(project, [target]);
  const { passed, footprint } = await audit(project, { target: 'cortex-m0' });
  const alone = await audit(await smallNetwork(stages[0], { network: rest.network }), { target: 'cortex-m0' });
  expect(passed).toBe(true);
  if (stages[0].synthesis === undefined) expect(footprint.flash).toBeGreaterThan(alone.footprint.flash);
});

test('a board tests a later library through its own agent', async () => {
  const project = await smallNetwork(undefined, { stages: [FILTER, { type: 'quantizer', bits: 6, packet: 8 }] });
  const firmware = await buildFirmware(project, 'cortex-m4', { library: 'unit_stream' });
  const { status, message } = await withBoard(firmware, (board) => verifyThrough(project, board, {}));
  expect([status, message]).toEqual(['passed', expect.stringContaining('in unit_stream.c')]);
});
