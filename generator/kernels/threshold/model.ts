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
}

export function createThreshold({ input: { width }, spared, table, keep }: ThresholdBlock): Processor {
  const passing = (details: number[]): boolean[] => {
    if (keep === undefined) return details.map((value, k) => Math.abs(value) > table[k]);
    const scores = details.map((value, k) => Math.abs(value) * table[k]);
    const kept = new Set([...scores.keys()].sort((a, b) => scores[b] - scores[a] || a - b).slice(0, keep));
    return details.map((_, k) => kept.has(k));
  };
  return {
    process(input) {
      const output = Array.from(input);
      for (let first = spared; first < output.length; first += width) {
        for (const [k, passes] of passing(output.slice(first, first + table.length)).entries()) {
          if (!passes) output[first + k] = 0;
        }
      }
      return output;
    },
  };
}
