import { test } from 'vitest';
import { times } from '../../generator/math/numbers.ts';
import { design, expectVerified, expectWithinBound, TARGETS } from '../support/designs.ts';
import { randomSpec } from '../support/filters.ts';

const seeds = (first, count) => times(count, (k) => first + k);

test.each(seeds(1000, 40))('seed %i: the C equals the model on every target', async (seed) => {
  await expectVerified(await design(randomSpec(seed)), TARGETS);
});

test.each(seeds(2000, 200))('seed %i: the model is within its bound of the ideal', async (seed) => {
  await expectWithinBound(await design(randomSpec(seed)));
});
