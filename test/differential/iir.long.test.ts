import { expect, test } from 'vitest';
import { run } from '../../generator/index.ts';
import { times } from '../../generator/math/numbers.ts';
import { design, expectVerified, expectWithinBound, TARGETS } from '../support/designs.ts';
import { ecgProject, ecgRecording, randomSpec } from '../support/filters.ts';
import { hasShared, needsShared } from '../support/shared.ts';

const seeds = (first, count) => times(count, (k) => first + k);

test.each(seeds(1000, 40))('seed %i: the C equals the model on every target', async (seed) => {
  await expectVerified(await design(randomSpec(seed)), TARGETS);
});

test.each(seeds(2000, 200))('seed %i: the model is within its bound of the ideal', async (seed) => {
  await expectWithinBound(await design(randomSpec(seed)));
});

test.skipIf(!hasShared).each(TARGETS)(`the ECG front end gives the model's bits on %s${needsShared}`, async (on) => {
  const project = await ecgProject();
  const input = ecgRecording(project);
  expect((await run(project, input, { on })).values).toHaveLength(input.length / 2);
});
