/** Constant weighted sums that are written out in the C: how they are rounded, analysed and printed. */
import * as z from 'zod';
import { type NodeOptions, roundingError, type Term, type Word } from '../../analysis/flow.ts';
import { floorLog2, maxAbs, roundEvenly, sumAbs } from '../../math/numbers.ts';
import { literal, plus } from '../c-text.ts';
import type { ConstantSum } from './model.ts';

export const sumSchema = z
  .strictObject({
    from: z.array(z.number().int().min(0)),
    gains: z.array(z.int32()),
    shift: z.number().int().min(0).max(62),
  })
  .refine(({ from, gains }) => from.length === gains.length, 'needs one gain for each word');

/** Whether the sums read only the first `count` words. */
export function readWithin(sums: readonly ConstantSum[], count: number): boolean {
  return sums.every(({ from }) => from.every((at) => at < count));
}

export const halfOf = (shift: number): number => (shift > 0 ? 2 ** (shift - 1) : 0);

/** The finest step, `base` times a power of two, at which `peak` fits a word with a little room for errors. */
export function stepToHold(peak: number, bits: number, base: number): number {
  return peak > 0 ? base * 2 ** (floorLog2((1.01 * peak) / base) + 2 - bits) : base;
}

export interface SumFormat {
  /** The width of the words that go in, of a gain, and of the accumulator. */
  wordBits: number;
  gainBits?: number;
  sumBits: number;
}

/**
 * Rounds `weights`, in counts per count, as finely as is safe: no partial sum of any words of that width overflows,
 * in any order. Undefined if even whole numbers are too large.
 */
export function lowerSum(weights: readonly number[], format: SumFormat): ConstantSum | undefined {
  const { wordBits, gainBits = 32, sumBits } = format;
  const room = 2 ** (sumBits - 1) * (1 - 1e-12);
  for (let shift = sumBits - 2; shift >= 0; shift--) {
    if (maxAbs(weights) * 2 ** shift >= 2 ** (gainBits - 1) - 0.5) continue;
    let gains = weights.map((weight) => roundEvenly(weight * 2 ** shift));
    if (sumAbs(gains) * 2 ** (wordBits - 1) + halfOf(shift) >= room) continue;
    for (; shift > 0 && gains.every((gain) => gain % 2 === 0); shift--) gains = gains.map((gain) => gain / 2);
    const from = [...gains.keys()].filter((at) => gains[at] !== 0);
    return { from, gains: from.map((at) => gains[at]), shift };
  }
  return undefined;
}

/** All of them, or undefined if one cannot be. */
export function lowerSums(rows: readonly number[][], factor: number, format: SumFormat): ConstantSum[] | undefined {
  const sums = rows.map((row) =>
    lowerSum(
      row.map((weight) => weight * factor),
      format,
    ),
  );
  return sums.every((each) => each !== undefined) ? sums : undefined;
}

/** A row of a flow, real-valued or integer: weights in physical units, and the rounding and word of its result. */
export interface FlowRow extends Pick<NodeOptions, 'disturbance' | 'word'> {
  weights: { at: number; gain: number }[];
}

export function idealRow(weights: readonly number[]): FlowRow {
  return { weights: weights.map((gain, at) => ({ at, gain })) };
}

/** A sum of words of step `inputStep` that gives `word`. */
export function roundedRow({ from, gains, shift }: ConstantSum, inputStep: number, word: Word): FlowRow {
  const weights = from.map((at, k) => ({ at, gain: (gains[k] * word.step) / 2 ** shift / inputStep }));
  return { weights, disturbance: roundingError(word.step, shift), word };
}

/** The options of the node that applies a row. `source` gives the node and the delay of each word. */
export function rowNode(
  { weights, ...rest }: FlowRow,
  source: (at: number) => Omit<Term, 'gain'>,
): Omit<NodeOptions, 'label'> {
  return { ...rest, terms: weights.map(({ at, gain }) => ({ ...source(at), gain })) };
}

/** The C expression of a sum. Words that share a gain are added first, and a gain of 1 takes no multiplication. */
export function sumText({ from, gains, shift }: ConstantSum, name: (at: number) => string, sumBits: number): string {
  if (gains.length === 0) return '0';
  if (gains.length === 1 && gains[0] === 1 && shift === 0) return name(from[0]);
  const sign = (value: number): string => (value < 0 ? ' - ' : ' + ');
  const products = [...new Set(gains.map(Math.abs))].map((size) => {
    const members = [...gains.keys()].filter((k) => Math.abs(gains[k]) === size);
    const lead = gains[members[0]];
    const words = members
      .map((k, i) => (i === 0 ? `(int${sumBits}_t)` : sign(gains[k] * lead)) + name(from[k]))
      .join('');
    return `${sign(lead)}${members.length > 1 ? `(${words})` : words}${size === 1 ? '' : ` * ${literal(size)}`}`;
  });
  const pieces = [...products, plus(halfOf(shift))];
  const lines = pieces.map((piece, i) =>
    i > 0 && i % 2 === 0 && i < products.length ? `\n           ${piece}` : piece,
  );
  const total = lines.join('').replace(/^ \+ /, '').replace(/^ - /, '-');
  return shift > 0 ? `((${total}) >> ${shift})` : `(${total})`;
}
