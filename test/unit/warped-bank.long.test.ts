import { describe, expect, it } from 'vitest';
import { noise, SMALL, warpedSpec } from '../support/bank-specs.ts';
import { delayed, figureOf, roundTrip, snr, throughSections } from '../support/banks.ts';
import { decoded } from '../support/coders.ts';
import { design, expectVerified, expectWithinBound } from '../support/designs.ts';

describe('warped-bank', () => {
  it.each([
    [
      'two channels and an odd number of bands',
      warpedSpec(
        { bands: 3, overlap: 2, warp: -0.3 },
        { input: { range: [0, 4095], step: 1, channels: 2 }, optimize: 'size' },
      ),
    ],
    ['wide words', warpedSpec({ ...SMALL, overlap: 2 }, { input: { range: [-1, 1], bits: 32 } })],
    [
      'a saturating output',
      warpedSpec({ ...SMALL, overlap: 2, decoder: false }, { output: { bits: 12, step: 0.0003, saturate: true } }),
    ],
  ])('works with %s', async (_, given) => {
    const project = await design(given);
    await expectWithinBound(project);
    await expectVerified(project);
  });

  it('is a plain delay with compensation', async () => {
    const project = await design(warpedSpec({ ...SMALL, compensation: 7 }));
    expect(figureOf(project.plan.stages[0].figures, 'Delay')).toBe(105);
    expect(snr(delayed(noise, 105), await roundTrip(project, noise))).toBeGreaterThan(45);
    await expectVerified(project);
  });

  it('can be followed by a quantizer, whose packets the decoder turns back into samples', async () => {
    const given = warpedSpec(SMALL);
    const project = await design({ ...given, stages: [...given.stages, { type: 'quantizer', bits: 10 }] });
    expect(snr(throughSections(noise, 51 / 128, 15), await decoded(project, noise))).toBeGreaterThan(35);
    await expectWithinBound(project);
    await expectVerified(project);
  });
});
