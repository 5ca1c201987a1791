import { type Format, type Processor, roundShift, roundShiftWide, saturate } from '../model.ts';

/** `values[k]` weighs word `at[k]`, or word k if there is no `at`. */
export interface WeightRow {
  at?: number[];
  values: number[];
}

/** A row of whole numbers. Its sum is divided by 2^shift and rounded to nearest, ties up. */
export interface ScaledRow extends WeightRow {
  shift: number;
}

/** Each output word is one row times the words of the input sample. */
export interface MatrixBlock {
  kernel: 'matrix';
  input: Format;
  output: Format;
  saturate: boolean;
  rows: ScaledRow[];
  accumulatorBits: number;
}

/** A row times the words that start at `first`, exactly. */
export function rowProduct({ at, values, shift }: ScaledRow, words: ArrayLike<number>, first: number): number {
  let [sum, reach] = [0, 0];
  for (let k = 0; k < values.length; k++) {
    const term = values[k] * words[first + (at ? at[k] : k)];
    sum += term;
    reach += Math.abs(term);
  }
  if (reach < 2 ** 51 && shift < 52) return roundShift(sum, shift);
  const wide = values.reduce((total, value, k) => total + BigInt(value) * BigInt(words[first + (at ? at[k] : k)]), 0n);
  return roundShiftWide(wide, shift);
}

export function createMatrix(block: MatrixBlock): Processor {
  return {
    process(input) {
      const output: number[] = [];
      for (let first = 0; first < input.length; first += block.input.width) {
        for (const row of block.rows) {
          const value = rowProduct(row, input, first);
          output.push(block.saturate ? saturate(value, block.output.bits) : value);
        }
      }
      return output;
    },
  };
}
