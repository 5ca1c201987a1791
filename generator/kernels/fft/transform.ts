/** One FFT as a part for any kernel to use: its scaling, its schema and its flow. Its C is in `c.ts`. */
import * as z from 'zod';
import { type Flow, type NodeId, roundingError, type Term } from '../../analysis/flow.ts';
import { floorLog2, roundEvenly, sum, times, wordRange } from '../../math/numbers.ts';
import { type FftTransform, fftPasses, fftShape } from './model.ts';

export const MAX_FFT_SIZE = 2048;

export const fftSize = z
  .number()
  .int()
  .min(4)
  .max(MAX_FFT_SIZE)
  .refine((size) => (size & (size - 1)) === 0, 'must be a power of two');

export const transformSchema = z
  .strictObject({
    size: fftSize,
    real: z.boolean(),
    inverse: z.boolean(),
    inputBits: z.literal([16, 32]),
    wordBits: z.literal([16, 32]),
    firstShift: z.number().int().min(-30).max(30),
    splitShift: z.number().int().min(0).max(62),
    cosines: z.array(z.int32()).min(2),
  })
  .refine(
    ({ size, cosines, inputBits, wordBits }) =>
      cosines.length === size / 4 + 1 && cosines[0] === 2 ** (wordBits - 2) && inputBits <= wordBits,
    'its cosines and words do not fit its size',
  );

export interface FftRequest extends Pick<FftTransform, 'size' | 'real' | 'inverse' | 'inputBits' | 'wordBits'> {
  /** The largest magnitude of an input word, in counts. `wordBits` may not be below `inputBits`. */
  peak: number;
}

/** No word of a complex transform of n points exceeds n times the input's peak times this, which is just over 4 / pi. */
const COMPLEX_GROWTH = 1.274;
/** Room for the rounding of twiddles and words. */
const MARGIN = 1.002;

/** The least shift that brings a value of this magnitude into a word. */
function shiftToFit(peak: number, bits: number): number {
  return floorLog2((Math.max(1, peak) * MARGIN) / wordRange(bits).max) + 1;
}

/** The least `shift` of `planFft` at which no input can overflow any word. */
export function safeFftShift({ size, real, inverse, peak, wordBits }: FftRequest): number {
  // The inverse split can double a value twice, and the transform behind it has half the size.
  return shiftToFit(Math.max(1, peak) * size * (real ? (inverse ? 2 : 1) : COMPLEX_GROWTH), wordBits);
}

/**
 * A transform that gives the plain sums of the DFT, without 1 / size in either direction, divided by 2^shift. `shift`
 * may be up to 8 above `safeFftShift`, but not below.
 */
export function planFft(request: FftRequest, shift = safeFftShift(request)): FftTransform {
  const { size, real, inverse, inputBits, wordBits, peak } = request;
  const { points, radix } = fftShape(request);
  const fraction = wordBits - 2;
  const later = floorLog2(points / radix);
  const cosines = times(size / 4 + 1, (k) => roundEvenly(Math.cos((2 * Math.PI * k) / size) * 2 ** fraction));
  const common = { size, real, inverse, inputBits, wordBits, cosines };
  if (!real) return { ...common, firstShift: shift - later, splitShift: 0 };
  if (inverse) {
    const split = shiftToFit(4 * Math.max(1, peak), wordBits);
    return { ...common, firstShift: shift - split - later, splitShift: fraction - 1 + split };
  }
  const inner = Math.max(shift - 1, safeFftShift({ ...request, size: points, real: false }));
  return { ...common, firstShift: inner - later, splitShift: fraction + 1 + shift - inner };
}

/** The `shift` that a transform was planned with. */
export function fftShift(transform: FftTransform): number {
  return sum(fftPasses(transform).map(({ shift, unit }) => shift - floorLog2(unit)));
}

export interface FrameSource {
  /** One term for each word of the frame. Its gain may scale the whole transform, as 1 / size does for an inverse. */
  words: readonly Term[];
  /** The worth of one input count, after that gain. */
  step: number;
  /** When the frame is complete, in firings of the first word's node. */
  timing?: { down: number; phase: number };
}

/**
 * Adds a transform to a flow and returns its words, whose step is the source's times 2^`fftShift`. A sum fits its
 * accumulator if its rounded value fits the word, so the words are all that has to be checked.
 */
export function fftFlow(transform: FftTransform, flow: Flow, source: FrameSource): NodeId[] {
  let { words, step, timing } = source;
  for (const [index, { sums, shift, unit }] of fftPasses(transform).entries()) {
    step *= 2 ** shift / unit;
    const shared = {
      label: `pass ${index + 1}`,
      clock: words[0].from,
      ...timing,
      disturbance: roundingError(step, shift),
      word: { step, bits: transform.wordBits },
    };
    const before = words;
    words = sums.map(({ from, gains }) => {
      const terms = from.map((at, k) => ({ ...before[at], gain: (before[at].gain * gains[k]) / unit }));
      return { from: flow.add({ ...shared, terms }), gain: 1 };
    });
    timing = undefined;
  }
  return words.map((word) => word.from);
}
