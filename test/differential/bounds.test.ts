// A slice of `npm run bench -- bounds`.
import { describe, expect, test } from 'vitest';
import { examine, FAMILIES } from '../support/random-designs.ts';

describe.each(FAMILIES)('random %s designs', (family) => {
  test.each([1, 2, 3, 4, 5, 6])('seed %i stays within its bounds, and comes near them', async (seed) => {
    const { exceeded, faithful, reach, looseness, rmsMissDb } = await examine(family, seed);
    expect({ exceeded, faithful }).toEqual({ exceeded: [], faithful: true });
    expect(looseness).toBeLessThanOrEqual(5);
    if (family === 'graph') return;
    expect(reach).toBeGreaterThanOrEqual(0.95);
    expect(Math.abs(rmsMissDb)).toBeLessThanOrEqual(1.5);
  });
});
