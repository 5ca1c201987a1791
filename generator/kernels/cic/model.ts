import { type Format, type Processor, roundShiftWide, saturate } from '../model.ts';

/** Inserts `up - 1` zeros after each input, takes `order` moving sums in turn, and keeps outputs 0, `down`, 2 `down`, ... */
export interface CicBlock {
  kernel: 'cic';
  input: Format;
  output: Format;
  saturate: boolean;
  /** The samples in each sum, at the raised rate. */
  length: number;
  order: number;
  up: number;
  down: number;
  /** The last sum is multiplied by `gain`, divided by 2^shift and rounded to nearest, ties up. */
  gain: number;
  shift: number;
  accumulatorBits: number;
}

export function createCic(block: CicBlock): Processor {
  const stages = Array.from({ length: block.order }, () => ({
    total: 0n,
    terms: new Array<bigint>(block.length).fill(0n),
  }));
  let [oldest, skip] = [0, 0];
  return {
    process(input) {
      const output: number[] = [];
      for (let at = 0; at < input.length * block.up; at++) {
        let value = at % block.up === 0 ? BigInt(input[at / block.up]) : 0n;
        for (const stage of stages) {
          stage.total += value - stage.terms[oldest];
          stage.terms[oldest] = value;
          value = stage.total;
        }
        if (skip === 0) {
          const rounded = roundShiftWide(value * BigInt(block.gain), block.shift);
          output.push(block.saturate ? saturate(rounded, block.output.bits) : rounded);
        }
        oldest = (oldest + 1) % block.length;
        skip = (skip + 1) % block.down;
      }
      return output;
    },
  };
}
