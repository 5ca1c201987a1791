import { expect, test } from 'vitest';
import { times } from '../../generator/math/numbers.ts';
import { seededRandom } from '../../generator/math/random.ts';
import { edges, TABLE } from '../support/arma-paper.ts';
import { followLinks, onChangingLinks } from '../support/changing-links.ts';
import { largestGap, normalField, onGraph, relativeError } from '../support/networks.ts';

// Each figure is that of one random signal, and varies with it. So it must lie within the spread of 32.
test.each([
  ['Tikhonov', [[-2, 0, 3, 0]], 0.025],
  ['order 3', TABLE[3], 0.21],
  ['order 5', TABLE[5], 0.24],
  ['order 7', TABLE[7], 0.49],
])('with each link down in a twentieth of the ticks, %s strays from its static result', async (_, rows, figure) => {
  const sections = rows.map(([a, b, c, d]) => ({ residue: [a, b], pole: [c, d] }));
  const stage = { type: 'graph-arma', sections, links: 'changing' };
  const formats = { input: { range: [-5, 5] }, output: { bits: 32, step: 2 ** -12 } };
  const { plan } = await onGraph(stage, edges, 100, { ...formats, network: { laplacian: 'normalized' } });
  const random = seededRandom(4);
  const ticks = times(40, () => edges.filter(() => random.uniform() >= 0.05));
  const filter = { sections, radius: 1, laplacian: 'normalized' };
  const signals = times(32, (seed) => normalField(100, seed)).map((field) => ticks.map(() => field));
  const errors = signals.map((readings) => {
    const [moving, still] = [ticks, ticks.map(() => edges)].map((links) => followLinks(filter, readings, links));
    return relativeError(moving.slice(2500), still.slice(2500));
  });
  expect(Math.min(...errors)).toBeLessThan(figure);
  expect(Math.max(...errors)).toBeGreaterThan(figure);
  const { outputs, qualities } = await onChangingLinks(plan, signals[0], ticks);
  expect(new Set(qualities)).toEqual(new Set(['complete']));
  expect(largestGap(outputs, followLinks(filter, signals[0], ticks))).toBeLessThan(0.002);
});
