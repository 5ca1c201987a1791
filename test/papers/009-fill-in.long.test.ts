// Tsitsvero and Barbarossa, "On the degrees of freedom of signals on graphs".
import { expect, test } from 'vitest';
import { fillInScores, halvesOf, RECORDS } from '../support/halves.ts';
import { hasShared, needsShared } from '../support/shared.ts';

test.skipIf(!hasShared).each(RECORDS)(
  `the chosen third beats the median of 100 random choices on %s${needsShared}`,
  async (record) => {
    const { chosen, random } = await fillInScores(halvesOf(record));
    expect(chosen).toBeLessThan(random[49]);
  },
);
