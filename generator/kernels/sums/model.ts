import { roundShift, roundShiftWide } from '../model.ts';

/** The sum of `gains[k] * valueAt(k)`, divided by 2^shift and rounded to nearest with ties up. Exact at any size. */
export function roundedSum(gains: readonly number[], valueAt: (k: number) => number, shift: number): number {
  let total = 0;
  let magnitude = 0;
  for (let k = 0; k < gains.length; k++) {
    const product = gains[k] * valueAt(k);
    total += product;
    magnitude += Math.abs(product);
  }
  if (magnitude < 2 ** 51) return roundShift(total, shift);
  return roundShiftWide(
    gains.reduce((wide, gain, k) => wide + BigInt(gain) * BigInt(valueAt(k)), 0n),
    shift,
  );
}

/** A constant combination of some of a list of words: their weighted sum, divided by 2^shift and rounded. */
export interface ConstantSum {
  from: number[];
  gains: number[];
  shift: number;
}

export function constantSum({ from, gains, shift }: ConstantSum, words: ArrayLike<number>): number {
  return roundedSum(gains, (k) => words[from[k]], shift);
}
