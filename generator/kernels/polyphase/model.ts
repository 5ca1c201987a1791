import { type Format, type Processor, saturate } from '../model.ts';
import { roundedSum } from '../sums/model.ts';

/** One output word: `taps[k]` meets the input word that came `first + k` words before the frame's last. */
export interface PolyphaseRow {
  first: number;
  taps: number[];
  /** The sum is divided by 2^shift and rounded to nearest, ties up. */
  shift: number;
}

/** A matrix of FIR filters on frames. Each input frame gives one word per row, which make up `spread` samples. */
export interface PolyphaseBlock {
  kernel: 'polyphase';
  input: Format;
  output: Format;
  saturate: boolean;
  spread: number;
  rows: PolyphaseRow[];
  sumBits: 32 | 64;
}

/** How many words the rows look at, the newest frame included. */
export function polyphaseReach({ rows, input }: PolyphaseBlock): number {
  return rows.reduce((reach, { first, taps }) => Math.max(reach, first + taps.length), input.width);
}

export function createPolyphase(block: PolyphaseBlock): Processor {
  const { width } = block.input;
  const line = new Array<number>(polyphaseReach(block)).fill(0); // Newest first.
  return {
    process(input) {
      const output: number[] = [];
      for (let at = 0; at < input.length; at += width) {
        line.copyWithin(width, 0);
        for (let word = 0; word < width; word++) line[width - 1 - word] = input[at + word];
        for (const { first, taps, shift } of block.rows) {
          const value = roundedSum(taps, (k) => line[first + k], shift);
          output.push(block.saturate ? saturate(value, block.output.bits) : value);
        }
      }
      return output;
    },
  };
}
