// Shankar and Makur. Their AR(1) source has unit variance, and their AR(2) sources have unit innovation.
import { describe, expect, it } from 'vitest';
import { magnitude, multiply, polar, subtract } from '../../generator/math/complex.ts';
import { identity } from '../../generator/math/dense.ts';
import { dot, maxAbs, sum, times } from '../../generator/math/numbers.ts';
import { convolve } from '../../generator/math/polynomial.ts';
import {
  angleCount,
  bandGains,
  noiseGain,
  paraunitary,
  synthesisFilters,
} from '../../generator/methods/banks/allpass-bank.ts';
import { bestBank, distortions, lossFilters } from '../../generator/methods/banks/loss-design.ts';
import { prototypeAt, warped } from '../../generator/methods/banks/warping.ts';
import { delayed, throughSections } from '../support/banks.ts';
import { gaussian } from '../support/coders.ts';

const ar1 = (omega) => 0.75 / (1.25 - Math.cos(omega));
const ar2 = (angle) => (omega) => magnitude(prototypeAt([1, -1.5 * Math.cos(angle), 0.5625], omega)) ** -2;

/** Exactly one of two bands is lost: band 1 with chance `alpha`. */
const oneLost = (spectrum, alpha) => ({ spectrum, chances: [0, alpha, 1 - alpha, 0] });
const expected = (bank, channel) => dot(channel.chances, distortions(bank, channel));
const tuned = (channel, length, warp = 0) => bestBank(channel, { bands: 2, length, warp, starts: 6 });

describe('the allpass-chain bank', () => {
  it.each([
    [2, -0.6109],
    [3, 0.1696],
    [4, 0.3],
  ])('of %i bands with a = %f reconstructs perfectly with FIR filters', (bands, warp) => {
    const matrix = paraunitary(bands, gaussian(angleCount(bands, 3), 1));
    const signal = gaussian(120, 2);
    const taps = times(bands, (k) => throughSections(signal, warp, k));
    const parts = synthesisFilters({ warp, matrix }).map((filter, band) => {
      const raised = signal.map((_, n) =>
        n % bands
          ? 0
          : sum(
              matrix.map((each, d) =>
                dot(
                  each[band],
                  taps.map((tap) => tap[n - d * bands] ?? 0),
                ),
              ),
            ),
      );
      return convolve(raised, filter);
    });
    expect(
      maxAbs(delayed(signal, 3 * bands - 1).map((value, n) => value - sum(parts.map((part) => part[n])))),
    ).toBeLessThan(1e-12);
  });

  it('crosses over at 0.4 pi in Example 1', () => {
    // Poles at 0.55j and -0.55j make a first-order section in z^2, and the example advances it by one sample.
    // A four-band DFT bank crosses over where the lag is pi / 4.
    const lag = (share) => warped(2 * share * Math.PI, -(0.55 ** 2)) / Math.PI - share;
    expect(lag(0.395)).toBeLessThan(0.25);
    expect(lag(0.405)).toBeGreaterThan(0.25);
  });

  it('amplifies noise as it should', () => {
    expect(10 * Math.log10(noiseGain(4, 0.3))).toBeCloseTo(3.2, 1);
    expect(10 * Math.log10(noiseGain(8, 0.5))).toBeCloseTo(42, 0);
  });
});

describe('the loss-aware design', () => {
  it.each([
    [2, ar1, 0.2048, 0.3],
    [2, ar2(Math.PI / 4), 0.1379, 0.2307],
    [3, ar1, 0.121, 0.2],
    [3, ar2(Math.PI / 2), 0.1492, 0.253],
  ])('with %i bands lies between the published optimum and plain splitting', (bands, spectrum, optimum, plain) => {
    // The least that one lost band can cost is the weakest of the aliases at each frequency.
    const weakest = times(2000, (f) =>
      Math.min(...times(bands, (l) => spectrum((Math.PI * ((f + 0.5) / 2000 + 2 * l)) / bands))),
    );
    expect(Math.abs(sum(weakest) / 2000 / bands - optimum)).toBeLessThan(3e-4);
    const withoutFirst = 2 ** bands - 2;
    expect(
      Math.abs(distortions({ warp: 0, matrix: [identity(bands)] }, { spectrum })[withoutFirst] - plain),
    ).toBeLessThan(3e-4);
    const channel = { spectrum, chances: times(2 ** bands, (pattern) => Number(pattern === withoutFirst)) };
    const ours = expected(bestBank(channel, { bands, length: 2, warp: 0, starts: 2 }), channel);
    expect(ours).toBeGreaterThan(optimum);
    expect(ours).toBeLessThan(0.9 * plain);
  });

  it('gives 0.4472 for the KLT', () => {
    expect(
      Math.abs(expected({ warp: 0, matrix: paraunitary(2, [Math.PI / 4]) }, oneLost(ar1, 0.5)) - 0.4472),
    ).toBeLessThan(3e-4);
  });

  it.each([
    [0, 0.2081, 0.1421],
    [0.25, 0.2823, 0.2176],
    [0.5, 0.3, 0.2307],
  ])('matches the paraunitary banks of Table III at %f', (alpha, first, second) => {
    const [a, b] = [ar1, ar2(Math.PI / 4)]
      .map((spectrum) => oneLost(spectrum, alpha))
      .map((channel) => expected(tuned(channel, 4), channel));
    expect(Math.abs(a - first)).toBeLessThan(0.001);
    expect(Math.abs(b - second)).toBeLessThan(0.004);
  });

  it('matches the warped bank of Table III', () => {
    const channel = oneLost(ar1, 0);
    // Beyond this limit there is another optimum, at least as good, with a positive warp.
    const bank = tuned(channel, 3, { limit: 0.45, round: (warp) => warp });
    expect(Math.abs(expected(bank, channel) - 0.208)).toBeLessThan(0.001);
    expect(Math.abs(bank.warp + 0.4214)).toBeLessThan(0.02);
  });

  it('matches Table II at one bit per sample', () => {
    const channel = { spectrum: ar1, chances: [0, 0, 0.1, 0.9], bits: 1 };
    const errors = distortions(tuned(channel, 4), channel);
    expect(maxAbs([errors[3] - 0.1551, errors[2] - 0.2971, dot(channel.chances, errors) - 0.1692])).toBeLessThan(0.001);
  });

  it('comes as close with short filters as with the ideal decoder', () => {
    const channel = oneLost(ar1, 0);
    const bank = tuned(channel, 4);
    const weights = lossFilters(bank, ar1, [0, 0], 3)[2][0].filter((_, at) => at % 2 === 1);
    const misses = times(2000, (f) => {
      const omega = (Math.PI * (f + 0.5)) / 2000;
      const [lost, kept] = bandGains(bank, omega);
      const filter = times(2 * weights.length - 1, (n) => (n % 2 ? 0 : weights.at(-1 - n / 2)));
      const [estimate, wanted] = [multiply(prototypeAt(filter, omega), kept), multiply(polar(1, -6 * omega), lost)];
      return ar1(omega) * magnitude(subtract(estimate, wanted)) ** 2;
    });
    expect(Math.abs(sum(misses) / 2000 / 2 - expected(bank, channel))).toBeLessThan(5e-4);
  });
});
