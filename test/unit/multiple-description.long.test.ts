import { describe, expect, it } from 'vitest';
import { correlated, overLossyLink } from '../support/banks.ts';
import { csvOf } from '../support/coders.ts';
import { design, expectVerified } from '../support/designs.ts';

const signal = correlated(6400, 0.9, 5);
const designOf = (stage, input) =>
  design(
    {
      input: { range: [-8, 8], samples: 'signal.csv', ...input },
      stages: [{ type: 'multiple-description', packet: 16, ...stage }],
    },
    { 'signal.csv': csvOf(signal) },
  );

describe('multiple-description', () => {
  it('works with three descriptions, whose numbers wrap at 255', async () => {
    const three = await designOf({ descriptions: 3, bank: 'even-odd', code: 'huffman', reach: 0 });
    expect((await overLossyLink(three, signal, [0, 0, 0])).snr).toBeGreaterThan(30);
    expect((await overLossyLink(three, signal, [0, 1, 0])).snr).toBeGreaterThan(10);
    await expectVerified(three);
  });
});
