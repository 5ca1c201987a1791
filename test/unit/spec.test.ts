import { join } from 'node:path';
import { expect, test } from 'vitest';
import { load } from '../../generator/index.ts';
import { design, scratch } from '../support/designs.ts';

test('all problems are reported at once, each with its line, its column and the nearest key', async () => {
  const text =
    'name: 9lives\ninput:\n  rnage: [0, 1]\nstages:\n  - { type: fir, taps: [1], decimat: 2 }\n  - type: fri\n';
  const error = await load(join(scratch({ 'bad.yaml': text }), 'bad.yaml')).catch((thrown) => thrown);
  expect(error.status).toBe(2);
  expect(error.message).toMatch(/bad.yaml:1:1: name: must start with a letter/);
  expect(error.message).toMatch(/bad.yaml:3:3: input.rnage: unknown key; did you mean "range"\?/);
  expect(error.message).toMatch(/bad.yaml:5:29: stages\[0\].decimat: unknown key; did you mean "decimate"\?/);
  expect(error.message).toMatch(/bad.yaml:6:5: stages\[1\].type: unknown stage type "fri"; did you mean "fir"\?/);
});

test.each([
  [{ range: [-5, 5] }, { bits: 16, step: 2 ** -12, min: -20480, max: 20480 }],
  [
    { range: [-1, 1], bits: 8 },
    { bits: 8, step: 2 ** -6, min: -64, max: 64 },
  ],
  [
    { range: [0, 4095], bits: 12, step: 1 },
    { bits: 13, step: 1, min: 0, max: 4095 },
  ],
  [
    { range: [0, 65535], step: 1 },
    { bits: 32, step: 1, min: 0, max: 65535 },
  ],
])('the input %j becomes %j', async (input, format) => {
  const { plan } = await design({ input, stages: [{ type: 'fir', taps: [1] }] });
  expect(plan.input.signal).toMatchObject(format);
});

test('an output that cannot hold the result is refused with the way out', async () => {
  const spec = { input: { range: [-1, 1] }, output: { bits: 8, step: 0.001 }, stages: [{ type: 'fir', taps: [1] }] };
  await expect(design(spec)).rejects.toThrow(/output: .*needs 11 bits.*saturate/);
});
