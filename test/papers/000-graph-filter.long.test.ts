import { describe, expect, test } from 'vitest';
import { CORRECTIONS, PAPER_MSE, secondHalf } from '../support/records.ts';
import { hasShared, needsShared } from '../support/shared.ts';

describe.skipIf(!hasShared).each(Object.keys(PAPER_MSE))(`%s${needsShared}`, (record) => {
  test.each([17, 34, 68])('calibrated corrections at %i bits beat the default on the unseen half', async (bits) => {
    const [usual, calibrated] = [await secondHalf(record, bits), await secondHalf(record, bits, CORRECTIONS)];
    expect(calibrated.mse).toBeLessThan(usual.mse);
    expect(calibrated.payloadBits).toBeLessThanOrEqual(bits);
    for (const { max, bound } of [usual, calibrated]) expect(max).toBeLessThan(bound);
  });
});
