import { describe, expect, it } from 'vitest';
import { describedDesign, signal } from '../support/bank-specs.ts';
import { overLossyLink } from '../support/banks.ts';
import { expectVerified } from '../support/designs.ts';

describe('multiple-description', () => {
  it('works with three descriptions, whose numbers wrap at 255', async () => {
    const three = await describedDesign({ descriptions: 3, bank: 'even-odd', code: 'huffman', reach: 0 });
    expect((await overLossyLink(three, signal, [0, 0, 0])).snr).toBeGreaterThan(30);
    expect((await overLossyLink(three, signal, [0, 1, 0])).snr).toBeGreaterThan(10);
    await expectVerified(three);
  });
});
