/** The frequency response of a FIR filter, and how it stands to a mask. Frequencies are in cycles per sample. */
import { maxOf, times } from './numbers.ts';

/** From one frequency to another. */
export type Span = [number, number];

export interface FirMask {
  pass: Span[];
  stop: Span[];
  /** The nominal gain of the pass bands. */
  gain: number;
  /** In dB: from peak to peak around the nominal gain, and below it. */
  ripple: number;
  attenuation: number;
}

/** How far the gain may stray from 1 for a peak-to-peak ripple in dB. */
export function deviationOf(ripple: number): number {
  return Math.tanh((ripple * Math.LN10) / 40);
}

export function gainAt(taps: readonly number[], frequency: number): number {
  const [cos, sin] = [Math.cos(2 * Math.PI * frequency), Math.sin(2 * Math.PI * frequency)];
  let [re, im] = [0, 0];
  for (const tap of taps) {
    const turned = re * cos - im * sin + tap;
    im = re * sin + im * cos;
    re = turned;
  }
  return Math.hypot(re, im);
}

/** The gain at `intervals + 1` even steps from 0 to 0.5, by a radix-2 transform. `intervals` is a power of two. */
export function gainsOnGrid(taps: readonly number[], intervals: number): Float64Array {
  const size = 2 * intervals;
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  for (const [k, tap] of taps.entries()) re[k % size] += tap;
  for (let half = intervals; half >= 1; half /= 2) {
    for (let k = 0; k < half; k++) {
      const [cos, sin] = [Math.cos((Math.PI * k) / half), Math.sin((Math.PI * k) / half)];
      for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
        const dRe = re[a] - re[b];
        const dIm = im[a] - im[b];
        re[a] += re[b];
        im[a] += im[b];
        re[b] = dRe * cos - dIm * sin;
        im[b] = dRe * sin + dIm * cos;
      }
    }
  }
  const gains = new Float64Array(intervals + 1);
  // The results lie in bit-reversed order, so the index counts up from its top bit.
  for (let k = 0, at = 0; k <= intervals; k++) {
    gains[k] = Math.sqrt(re[at] ** 2 + im[at] ** 2);
    let bit = intervals;
    for (; at & bit; bit >>= 1) at ^= bit;
    at |= bit;
  }
  return gains;
}

/** How many of the highest peaks are searched between the grid's points, besides the narrow ones at the edges. */
const REFINED_PEAKS = 6;

/** Returns a function that finds the largest `score` of the gain over some bands. */
export function peakFinder(
  taps: readonly number[],
): (bands: readonly Span[], score: (gain: number) => number) => number {
  const intervals = 2 ** Math.ceil(Math.log2(Math.max(256, 12 * taps.length)));
  const gains = gainsOnGrid(taps, intervals);
  const spacing = 0.5 / intervals;
  const peakIn = ([from, to]: Span, score: (gain: number) => number): number => {
    const exact = (frequency: number): number => score(gainAt(taps, Math.min(to, Math.max(from, frequency))));
    const peaks: { frequency: number; height: number }[] = [];
    for (let k = Math.max(1, Math.floor(from / spacing)); k <= Math.min(intervals - 1, Math.ceil(to / spacing)); k++) {
      const [before, here, after] = [score(gains[k - 1]), score(gains[k]), score(gains[k + 1])];
      if (here < before || here <= after) continue;
      const shift = (before - after) / (2 * (before - 2 * here + after));
      peaks.push({ frequency: (k + shift) * spacing, height: here - ((before - after) * shift) / 4 });
    }
    const outer = [...peaks.slice(0, 2), ...peaks.slice(-2)];
    const highest = peaks.sort((a, b) => b.height - a.height).slice(0, REFINED_PEAKS);
    const around = [...new Set([...outer, ...highest])].flatMap(({ frequency }) =>
      times(5, (k) => frequency + ((k - 2) * spacing) / 32),
    );
    return maxOf([from, to, ...around].map(exact));
  };
  return (bands, score) => maxOf(bands.map((band) => peakIn(band, score)));
}

export interface MaskFit {
  /** The least ripple and the most attenuation that a mask could ask for and be met, in dB. */
  ripple: number;
  attenuation: number;
  /** The gain rises above that of the pass band somewhere between the bands. */
  overshoots: boolean;
  met: boolean;
}

export function fitToMask(taps: readonly number[], mask: FirMask): MaskFit {
  const peak = peakFinder(taps);
  const relative = (gain: number): number => gain / mask.gain;
  const deviation = peak(mask.pass, (gain) => Math.abs(relative(gain) - 1));
  const ripple = (40 * Math.atanh(Math.min(1, deviation))) / Math.LN10;
  const attenuation = -20 * Math.log10(peak(mask.stop, relative));
  const overshoots = peak([[0, 0.5]], relative) > 1 + 1.001 * Math.max(deviation, deviationOf(mask.ripple));
  return {
    ripple,
    attenuation,
    overshoots,
    met: ripple <= mask.ripple && attenuation >= mask.attenuation && !overshoots,
  };
}

/** `fitToMask(taps, mask).met`, but quick where a band's edge already fails. */
export function meetsMask(taps: readonly number[], mask: FirMask): boolean {
  const atEdges = (bands: Span[]): number[] => bands.flat().map((edge) => gainAt(taps, edge) / mask.gain);
  return (
    maxOf(atEdges(mask.stop)) <= 10 ** (-mask.attenuation / 20) &&
    atEdges(mask.pass).every((gain) => Math.abs(gain - 1) <= deviationOf(mask.ripple)) &&
    fitToMask(taps, mask).met
  );
}
