import { clamp, type Format, type Processor } from '../model.ts';

/** Evenly spaced levels, in physical units. Those beside zero move `gap` away from it, and all stay within the range. */
export interface EvenLevels {
  first: number;
  step: number;
  count: number;
  gap: number;
  min: number;
  max: number;
}

/** What the indices of one word stand for. Only the error bound uses it. */
export type Levels = EvenLevels | { values: number[] };

/** Moves the input `gap` towards zero and clamps it; the index is then ((input - low) * gain + bias) >> shift. */
export interface EvenCells {
  gap: number;
  low: number;
  high: number;
  gain: number;
  bias: number;
  last: number;
}

export interface QuantizeBlock {
  kernel: 'quantize';
  input: Format;
  output: Format;
  saturate: boolean;
  /** For each word, even cells or a rising list of thresholds. The index is how many of those the input reaches. */
  cells: EvenCells[] | number[][];
  shift: number;
  sumBits: number;
  /** Adds triangular noise of up to one cell either way. */
  dither: boolean;
  meaning: Levels[];
}

export function cellIndex(value: number, cells: EvenCells | number[], shift: number, noise = 0): number {
  if (Array.isArray(cells)) {
    let [low, high] = [0, cells.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (value >= cells[middle]) low = middle + 1;
      else high = middle;
    }
    return low;
  }
  const { gap, low, high, gain, bias, last } = cells;
  const offset = clamp(value - clamp(value, -gap, gap), low, high) - low;
  return clamp(Math.floor((offset * gain + bias + noise * 2 ** (shift - 16)) / 2 ** shift), 0, last);
}

export function createQuantizer({ cells, shift, dither }: QuantizeBlock): Processor {
  let seed = 0;
  const draw = (): number => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return seed >>> 16;
  };
  return {
    process: (input) =>
      Array.from(input, (value, at) => cellIndex(value, cells[at % cells.length], shift, dither ? draw() - draw() : 0)),
  };
}

/** (base + index * gain + gap on the side of `zero` where the index lies) >> shift, clamped to `low` and `high`. */
export interface EvenValues {
  base: number;
  gain: number;
  gap: number;
  zero: number;
  low: number;
  high: number;
  last: number;
}

export interface DequantizeBlock {
  kernel: 'dequantize';
  input: Format;
  output: Format;
  saturate: boolean;
  /** For each word, a rule or a list. */
  values: EvenValues[] | number[][];
  shift: number;
  meaning: Levels[];
}

export function indexValue(index: number, values: EvenValues | number[], shift: number): number {
  if (Array.isArray(values)) return values[clamp(index, 0, values.length - 1)];
  const { base, gain, gap, zero, low, high, last } = values;
  const within = clamp(index, 0, last);
  return clamp(Math.floor((base + within * gain + Math.sign(within - zero) * gap) / 2 ** shift), low, high) + 0;
}

export function createDequantizer({ values, shift }: DequantizeBlock): Processor {
  return { process: (input) => Array.from(input, (index, at) => indexValue(index, values[at % values.length], shift)) };
}
