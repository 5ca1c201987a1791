import { type Format, type Processor, roundShift, roundShiftWide, saturate } from '../model.ts';

/** Inserts `up - 1` zeros after each input, convolves with `taps`, and keeps outputs 0, `down`, 2 `down`, ... */
export interface FirBlock {
  kernel: 'fir';
  input: Format;
  output: Format;
  saturate: boolean;
  /** The first tap meets the newest sample. */
  taps: number[];
  up: number;
  down: number;
  accumulatorBits: number;
  /** The sum is divided by 2^shift and rounded to nearest, ties up. */
  shift: number;
}

export function createFir(block: FirBlock): Processor {
  const { taps, up, down, shift } = block;
  const kept = Math.ceil(taps.length / up) - 1;
  const peak = Math.max(-block.input.min, block.input.max) * taps.reduce((total, tap) => total + Math.abs(tap), 0);

  const narrowSum = (line: number[], newest: number, phase: number): number => {
    let sum = 0;
    for (let k = phase, at = newest; k < taps.length; k += up, at--) sum += taps[k] * line[at];
    return roundShift(sum, shift);
  };
  const wideSum = (line: number[], newest: number, phase: number): number => {
    let sum = 0n;
    for (let k = phase, at = newest; k < taps.length; k += up, at--) sum += BigInt(taps[k]) * BigInt(line[at]);
    return roundShiftWide(sum, shift);
  };
  const convolve = peak < 2 ** 51 ? narrowSum : wideSum;

  let history = new Array<number>(kept).fill(0);
  let due = 0; // Where the next output falls after the next input, at the raised rate.
  return {
    process(input) {
      const line = history.concat(Array.from(input));
      const output: number[] = [];
      for (; due < input.length * up; due += down) {
        const value = convolve(line, kept + Math.floor(due / up), due % up);
        output.push(block.saturate ? saturate(value, block.output.bits) : value);
      }
      due -= input.length * up;
      history = line.slice(line.length - kept);
      return output;
    },
  };
}
