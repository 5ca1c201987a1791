// Random FIR designs: the C of each core against the model, and the model against the ideal.
import { describe, test } from 'vitest';
import { times } from '../../generator/math/numbers.ts';
import { COUNTS, design, expectVerified, expectWithinBound, TARGETS } from '../support/designs.ts';
import { randomFirSpec } from '../support/fir.ts';

describe.each(TARGETS)('on %s', (target) => {
  test.each(times(30, (k) => 100 + k * TARGETS.length + TARGETS.indexOf(target)))('random design %i', async (seed) => {
    const project = await design(randomFirSpec(seed, target === 'avr' ? 48 : 300));
    await expectWithinBound(project);
    await expectVerified(project, [target]);
  });
});

test.each([255, 257])('a loop of %i rounds on AVR counts them all', async (length) => {
  const stages = [{ type: 'fir', taps: times(length, (k) => Math.sin(k * k + 1) / length), decimate: 8 }];
  await expectVerified(await design({ input: COUNTS, stages, require: { 'max-error': 500 } }), ['avr']);
});
