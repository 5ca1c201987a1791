import { type Format, type Processor, saturate } from '../model.ts';

/**
 * A convolution with an earlier line. In the row's first use in a frame, `taps[k]` meets word `at - k * spacing` of that
 * line's frame; a negative place lies in earlier frames. Each further use moves on by an equal part of that frame.
 */
export interface BankTerm {
  line: number;
  at: number;
  spacing: number;
  taps: number[];
}

/** The sum of the terms, divided by 2^shift and rounded to nearest. */
export interface BankRow {
  terms: BankTerm[];
  shift: number;
  /** Ties go down rather than up, which makes this row undo a lifting step exactly. */
  tiesDown: boolean;
}

/** Makes the next line: `size` words in each frame, from the rows in turn. */
export interface BankPass {
  name: string;
  size: number;
  rows: BankRow[];
  step: number;
  bits: number;
}

/**
 * A filter bank as a schedule of dot products that repeats every frame. A frame is `take` input samples; its words
 * fill the first lines, whose sizes `load` gives. The passes make further lines, and those in `store`, one after the
 * other, are the frame's `give` output samples.
 */
export interface BankBlock {
  kernel: 'bank';
  input: Format;
  output: Format;
  saturate: boolean;
  take: number;
  give: number;
  load: number[];
  passes: BankPass[];
  store: number[];
  sumBits: number;
}

/** The structure alone, which the real-valued design shares. */
export interface BankShape {
  load: number[];
  passes: { size: number; rows: { terms: BankTerm[] }[] }[];
}

/** Each line's words per frame, and how many words of earlier frames the rows look back at. */
export function bankLines({ load, passes }: BankShape): { size: number; history: number }[] {
  const lines = [...load, ...passes.map((pass) => pass.size)].map((size) => ({ size, history: 0 }));
  for (const { line, at, spacing, taps } of passes.flatMap((pass) => pass.rows.flatMap((row) => row.terms))) {
    lines[line].history = Math.max(lines[line].history, (taps.length - 1) * spacing - at);
  }
  return lines;
}

export function createBank(block: BankBlock): Processor {
  const lines = bankLines(block).map(({ size, history }) => ({
    size,
    history,
    words: new Float64Array(history + size),
  }));
  const frameWords = block.take * block.input.width;
  const waiting: number[] = [];

  const rowValue = ({ terms, shift, tiesDown }: BankRow, part: number, parts: number): number => {
    // Each product is split at 2^16, which keeps both halves of a 64-bit sum exact in doubles.
    let [high, low] = [0, 0];
    for (const { line, at, spacing, taps } of terms) {
      const { size, history, words } = lines[line];
      const newest = history + at + (part * size) / parts;
      for (let k = 0; k < taps.length; k++) {
        high += (taps[k] >> 16) * words[newest - k * spacing];
        low += (taps[k] & 0xffff) * words[newest - k * spacing];
      }
    }
    const half = shift > 0 ? 2 ** (shift - 1) - Number(tiesDown) : 0;
    if (block.sumBits <= 32) return Math.floor((high * 65536 + low + half) / 2 ** shift) + 0;
    return Number(((BigInt(high) << 16n) + BigInt(low) + BigInt(half)) >> BigInt(shift));
  };

  const runFrame = (output: number[]): void => {
    for (const { size, history, words } of lines.slice(0, block.load.length))
      words.set(waiting.splice(0, size), history);
    block.passes.forEach(({ size, rows, bits }, pass) => {
      const line = block.load.length + pass;
      const clamps = block.saturate && block.store.includes(line);
      for (let word = 0; word < size; word++) {
        const value = rowValue(rows[word % rows.length], Math.floor(word / rows.length), size / rows.length);
        lines[line].words[lines[line].history + word] = clamps ? saturate(value, bits) : value;
      }
    });
    for (const line of block.store) output.push(...lines[line].words.subarray(lines[line].history));
    for (const { size, words } of lines) words.copyWithin(0, size);
  };

  return {
    process(input) {
      const output: number[] = [];
      for (let at = 0; at < input.length; at++) if (waiting.push(input[at]) === frameWords) runFrame(output);
      return output;
    },
  };
}
