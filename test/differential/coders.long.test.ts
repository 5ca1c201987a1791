// Every coder on every target. One that is too large for a target has to say so.
import { expect, test } from 'vitest';
import { load, verify } from '../../generator/index.ts';
import { design } from '../support/designs.ts';
import { root } from '../support/shared.ts';

const example = (name) => [name, () => load(`${root}examples/${name}/motegen.yaml`)];
const fixture = (name) => [name, () => load(`${root}test/fixtures/v1/${name}.plan.json`)];
const stage = (options, input) => [
  JSON.stringify(options),
  () => design({ input: { range: [-1, 1], ...input }, stages: [options] }),
];

test.each([
  ...['quantizer', 'lossless-coder', 'noise-shaping', 'sigma-delta', 'frame-quantizer'].map(example),
  ...['huffman', 'near'].map(fixture),
  stage({ type: 'quantizer', bits: 16, dither: true, code: 'rice', packet: 20 }, { bits: 28 }),
  stage({ type: 'quantizer', step: [0.1, 0.003], 'dead-zone': 1.5, code: 'none' }, { channels: 2 }),
  stage({
    type: 'sigma-delta',
    order: 3,
    block: 900,
    dimension: 2,
    encoder: 'bernoulli',
    words: 3,
    result: 'coefficients',
  }),
])('%s is bit-exact on every target', async (_, make) => {
  const { results } = await verify(await make(), { target: 'all' });
  expect(results.filter(({ status }) => status !== 'passed')).toEqual([]);
});

test('a search whose state outgrows the AVR is reported as not fitting', async () => {
  const project = await design({
    input: { range: [-1, 1], channels: 128 },
    stages: [{ type: 'frame-quantizer', dimension: 4, iterations: 2 }],
  });
  expect((await verify(project, { target: 'avr' })).results[0].status).toBe('does-not-fit');
});
