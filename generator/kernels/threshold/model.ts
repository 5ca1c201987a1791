import type { Format, Processor } from '../model.ts';

/** Sets the insignificant words of each sample to zero. A word's significance is its magnitude times its weight. */
export interface ThresholdBlock {
  kernel: 'threshold';
  input: Format;
  output: Format;
  saturate: boolean;
  /** This many words at the start of a sample always pass. */
  spared: number;
  /** For each other word: the largest magnitude that becomes zero, or with `keep` its weight. */
  table: number[];
  /** How many of the other words pass: the most significant, and among equals the first. */
  keep?: number;
  /** `table` has several rows. Word b of the sample, if above zero, moves these other words on by one row. */
  bands?: { first: number; count: number }[];
}

export function createThreshold({ input: { width }, spared, table, keep, bands = [] }: ThresholdBlock): Processor {
  const passing = (sample: number[]): boolean[] => {
    const details = sample.slice(spared);
    const entries = [...details.keys()];
    for (const [b, { first, count }] of bands.entries()) {
      if (sample[b] > 0) for (let k = first; k < first + count; k++) entries[k] += details.length;
    }
    if (keep === undefined) return details.map((value, k) => Math.abs(value) > table[entries[k]]);
    const scores = details.map((value, k) => Math.abs(value) * table[entries[k]]);
    const kept = new Set([...scores.keys()].sort((a, b) => scores[b] - scores[a] || a - b).slice(0, keep));
    return details.map((_, k) => kept.has(k));
  };
  return {
    process(input) {
      const output = Array.from(input);
      for (let first = 0; first < output.length; first += width) {
        for (const [k, passes] of passing(output.slice(first, first + width)).entries()) {
          if (!passes) output[first + spared + k] = 0;
        }
      }
      return output;
    },
  };
}
