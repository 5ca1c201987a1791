// The bank kernel over input formats, outputs and both optimisations.
import { expect, test } from 'vitest';
import { seededRandom } from '../../generator/math/random.ts';
import { design, expectVerified, expectWithinBound } from '../support/designs.ts';

const STAGES = [
  { type: 'wavelet', levels: 2 },
  { type: 'wavelet', wavelet: 'haar', levels: 1, decimated: false },
  { type: 'wavelet', wavelet: 'localized', taps: 16, levels: 3, decimated: false },
  { type: 'wavelet', wavelet: '6/2', levels: 4, lossless: true },
  { type: 'band-splitter', crossovers: [200] },
  { type: 'band-splitter', crossovers: [100, 300], sum: 0.02 },
  { type: 'transmultiplexer', factors: [2, 2], taps: 16, rounds: 5, receiver: 'ordinary' },
];
const INPUTS = [
  { range: [-32768, 32767], step: 1 },
  { range: [3, 200], step: 0.1 },
  { range: [-1, 1], bits: 24 },
  { range: [-0.003, 0.002], bits: 10 },
];

const cases = STAGES.flatMap((stage) => INPUTS.map((input) => [stage, input]));

test.each(cases.map((each, seed) => [...each, seed]))('%j on %j', async (stage, input, seed) => {
  const random = seededRandom(seed);
  const pick = (list) => list[random.integer(0, list.length - 1)];
  const span = input.range[1] - input.range[0];
  const exact = stage.lossless || (stage.type === 'band-splitter' && !stage.sum);
  const project = await design({
    input: { ...input, rate: 1000, channels: stage.factors ? 2 : 1 },
    output: exact ? {} : pick([{}, { saturate: true }, { bits: 12 }, { step: span / 7777 }]),
    require: pick([{}, { 'max-error': span * 1e-5 }]),
    optimize: pick(['speed', 'size']),
    stages: [stage],
  });
  expect((await expectWithinBound(project)).worst).toBeGreaterThan(0);
  await expectVerified(project, ['host', pick(['avr', 'cortex-m0', 'rv32imac'])]);
});
