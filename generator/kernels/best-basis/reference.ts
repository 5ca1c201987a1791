/** The real-valued choice of a basis, and its inverse, in doubles. */
import { rowsOf } from '../../math/dense.ts';
import { sum, sumAbs } from '../../math/numbers.ts';
import type { Processor } from '../model.ts';
import type { BasisDesign } from './schema.ts';
import { BandTree } from './tree.ts';

function lifted({ bands }: BasisDesign, b: number, before: readonly number[], sign = 1): number[] {
  const words = [...before];
  for (const { target, at, values } of sign > 0 ? bands[b].steps : bands[b].steps.toReversed()) {
    words[target] += sign * sum(values.map((value, k) => value * words[at[k]]));
  }
  return words;
}

function placed(order: readonly number[], values: readonly number[]): number[] {
  const words = [...values];
  for (const [k, word] of order.entries()) words[word] = values[k];
  return words;
}

/** The bands that a field has split, outer ones first, and the count of large values that is left in them. */
export function choiceFor(design: BasisDesign, field: readonly number[]): { splits: number[]; cost: number } {
  const { bands, gains, bottomUp, alpha = sumAbs(field) / field.length / 2 } = design;
  const { around, levels } = BandTree.of(design);
  const large = (words: number[], gain: number): number => words.filter((word) => Math.abs(word * gain) > alpha).length;
  const best = (b: number, before: number[]): { splits: number[]; cost: number } => {
    const [{ first, low, count }, words] = [bands[b], lifted(design, b, before)];
    const whole = large(before.slice(first, first + count), gains[3 * b]);
    const ends = [first, first + low, first + count];
    const costs = [0, 1].map((side) => large(words.slice(ends[side], ends[side + 1]), gains[3 * b + 1 + side]));
    if (!bottomUp && whole < sum(costs)) return { splits: [], cost: whole };
    const halves = costs.map((cost, side) => {
      const half = around[ends[side]][levels[b] + 1];
      return half === undefined ? { splits: [], cost } : best(half, words);
    });
    const cost = halves[0].cost + halves[1].cost;
    return bottomUp && whole <= cost
      ? { splits: [], cost: whole }
      : { splits: [b, ...halves.flatMap((half) => half.splits)], cost };
  };
  const words = placed(design.load, field);
  const roots = bands.flatMap(({ parent }, b) => (parent < 0 ? [best(b, words)] : []));
  const lone = words.filter((_, word) => around[word].length === 0);
  return { splits: roots.flatMap((root) => root.splits), cost: sum(roots.map((root) => root.cost)) + large(lone, 1) };
}

function splitsIn(design: BasisDesign, coded: readonly number[]): number[] {
  const isSplit = (b: number): boolean => b < 0 || (coded[b] > 0 && isSplit(design.bands[b].parent));
  return [...design.bands.keys()].filter(isSplit);
}

function scalesFor(design: BasisDesign, splits: readonly number[]): number[] {
  const [{ around, size }, split] = [BandTree.of(design), new Set(splits)];
  return design.store.map(
    (word) => design.scales?.[around[word].filter((b) => split.has(b)).length * size + word] ?? 1,
  );
}

/** One count can tip a choice, so where `sent` has what the integers gave, its flags are followed. */
export function choosingReference(design: BasisDesign, sent?: readonly number[]): Processor {
  const { bands, load, store, flag } = design;
  const given = rowsOf(sent ?? [], bands.length + store.length).values();
  return {
    process: (input) =>
      rowsOf(Array.from(input), load.length).flatMap((field) => {
        const coded = given.next().value;
        const splits = coded ? splitsIn(design, coded) : choiceFor(design, field).splits;
        const words = splits.reduce((before, b) => lifted(design, b, before), placed(load, field));
        const coefficients = scalesFor(design, splits).map((scale, k) => scale * words[store[k]]);
        return [...bands.map((_, b) => (splits.includes(b) ? flag : 0)), ...coefficients];
      }),
  };
}

export function inverseReference(design: BasisDesign): Processor {
  const { bands, load, store } = design;
  return {
    process: (input) =>
      rowsOf(Array.from(input), bands.length + store.length).flatMap((coded) => {
        const splits = splitsIn(design, coded);
        const unscaled = scalesFor(design, splits).map((scale, k) => coded[bands.length + k] / scale);
        const words = splits.reduceRight((after, b) => lifted(design, b, after, -1), placed(store, unscaled));
        return load.map((word) => words[word]);
      }),
  };
}
