// The options of the quantizer and the predictive coder that change their C.
import { test } from 'vitest';
import { csvOf, gaussian } from '../support/coders.ts';
import { design, expectVerified, expectWithinBound } from '../support/designs.ts';

const input = { range: [-8, 8] };
const quantizer = (options, spec) => design({ input, stages: [{ type: 'quantizer', ...options }], ...spec });

const wave = gaussian(2000, 1).map((x, n) => Math.round(2000 + 900 * Math.sin(n / 9) + 3 * x));
const coder = (options, more) =>
  design(
    {
      input: { range: [0, 4095], step: 1, samples: 'x.csv', ...more },
      stages: [{ type: 'predictive-coder', packet: 64, ...options }],
    },
    { 'x.csv': csvOf(wave, more.channels) },
  );

test.each([
  [{ bits: 6 }, {}],
  [{ bits: 16, code: 'rice' }, { input: { ...input, bits: 28 } }],
  [{ step: [0.3, 0.01], 'dead-zone': 1.6, code: 'rice', packet: 7 }, { input: { ...input, channels: 2 } }],
  [{ bits: 5, dither: true, code: 'none' }, { output: { bits: 8, step: 0.03125, saturate: true } }],
  [
    { law: 'lloyd-max', bits: [3, 0, 5], distribution: 'laplace', code: 'huffman' },
    { input: { ...input, channels: 3 } },
  ],
])('the quantizer with %j is bit-exact and within its bound', async (options, spec) => {
  const project = await quantizer(options, spec);
  await expectWithinBound(project);
  await expectVerified(project);
});

test.each([
  [{ 'max-error': 2, predictors: 3, order: 3 }, { channels: 2 }],
  [{ code: 'huffman', order: 5 }, { range: [-(2 ** 27), 2 ** 27] }],
])('the predictive coder with %j is bit-exact and within its bound', async (options, spec) => {
  const project = await coder(options, spec);
  await expectWithinBound(project);
  await expectVerified(project);
});
