/** How a cascade stands against a mask. */
import * as z from 'zod';
import { type Biquad, frequencyGrid, responseAt } from '../../math/biquads.ts';
import { magnitude } from '../../math/complex.ts';
import { maxOf, times } from '../../math/numbers.ts';

/** Each is a band's two edges, in cycles per sample. */
const bands = z.array(z.tuple([z.number(), z.number()])).min(1);

export const maskSchema = z.strictObject({
  pass: bands,
  stop: bands,
  /** In dB. The pass band may vary by `ripple`, and be that far from unit gain. */
  ripple: z.number().positive(),
  attenuation: z.number().positive(),
});

export type Mask = z.output<typeof maskSchema>;

const SUBDIVISIONS = 4;

/** The largest value of `f`, which has at most one peak between any point and the next but one. */
function largest(f: (frequency: number) => number, points: readonly number[]): number {
  const values = points.map(f);
  return maxOf(
    values.map((value, i) => {
      if (values[i - 1] >= value || values[i + 1] > value) return value;
      let [low, high] = [points[i - 1] ?? points[i], points[i + 1] ?? points[i]];
      for (let step = 0; step < 16; step++) {
        const [left, right] = [0.52 * low + 0.48 * high, 0.48 * low + 0.52 * high];
        if (f(left) < f(right)) low = left;
        else high = right;
      }
      return Math.max(value, f((low + high) / 2));
    }),
  );
}

/** In dB: the lowest and highest gain in the pass band, and the mask's own two figures as the cascade has them. */
export function measureMask(sections: readonly Biquad[], { pass, stop }: Mask) {
  const grid = frequencyGrid(sections);
  const decibels = (frequency: number): number => 20 * Math.log10(magnitude(responseAt(sections, frequency)) + 1e-300);
  const extreme = (list: Mask['pass'], sign: number): number => {
    const peaks = list.map(([low, high]) => {
      const coarse = [low, ...grid.filter((point) => point > low && point < high), high];
      const between = (point: number, i: number): number[] =>
        times(SUBDIVISIONS, (k) => point + ((coarse[i + 1] - point) * k) / SUBDIVISIONS);
      return largest((frequency) => sign * decibels(frequency), [...coarse.slice(0, -1).flatMap(between), high]);
    });
    return sign * maxOf(peaks);
  };
  const [lowest, highest] = [extreme(pass, -1), extreme(pass, 1)];
  return { lowest, highest, ripple: Math.max(highest, 0) - Math.min(lowest, 0), attenuation: -extreme(stop, 1) };
}

export function meetsMask(sections: readonly Biquad[], mask: Mask): boolean {
  const { ripple, attenuation } = measureMask(sections, mask);
  return ripple <= mask.ripple && attenuation >= mask.attenuation;
}
