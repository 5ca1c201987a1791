import { clamp, type Format, type Processor, roundShiftWide } from '../model.ts';
import type { EvenLevels } from '../quantize/model.ts';

/** Picks the level below or above each word of a sample, so that their errors cancel along the frame's vectors. */
export interface TrellisBlock {
  kernel: 'trellis';
  input: Format;
  output: Format;
  saturate: boolean;
  /** (input * gain >> shift) + bias, rounded, is a word's place among the levels, with `fraction` fraction bits. */
  gain: number;
  bias: number;
  shift: number;
  fraction: number;
  /** One vector per word, with `frameBits` fraction bits. */
  frame: number[][];
  frameBits: number;
  /** The order of the words in each iteration. */
  orders: number[][];
  /** Search in one direction only. */
  forwardOnly: boolean;
  /** What the indices stand for, and the simulated error power of a word, in squared steps, as if it were white. */
  meaning: EvenLevels;
  power: number;
}

/** Two words make a group, whose four choices are the states of the trellis. */
const TRELLIS_STATES = [0, 1, 2, 3];

/** The squared length of a sum. */
function trellisScore(first: readonly number[], second: readonly number[]): number {
  let total = 0;
  for (let k = 0; k < first.length; k++) total += (first[k] + second[k]) * (first[k] + second[k]);
  return total;
}

/**
 * Returns 0 or 1 for each word, given how far it lies above its lower level. `report` hears the squared error after
 * each iteration. Each product is rounded once, so that the previous result scores the same in any order.
 */
export function searchTrellis(
  block: TrellisBlock,
  offsets: readonly number[],
  report?: (error: number) => void,
): number[] {
  const { frame, frameBits, fraction, orders, forwardOnly } = block;
  const [one, frameStep] = [2 ** fraction, 2 ** -frameBits];
  const groups = Math.ceil(frame.length / 2);
  // What each word counts as in the error so far: at first its exact value, and later its chosen level.
  const taken = [...offsets];
  let start = frame[0].map(() => 0);
  let least = Number.POSITIVE_INFINITY;

  for (const order of orders) {
    const change = (group: number, state: number): number[] => {
      const step = start.map(() => 0);
      for (let bit = 0; bit < 2 && 2 * group + bit < order.length; bit++) {
        const word = order[2 * group + bit];
        const error = (taken[word] - ((state >> bit) & 1) * one) * frameStep;
        for (let k = 0; k < step.length; k++) step[k] += Math.floor(error * frame[word][k] + 0.5);
      }
      return step;
    };
    const advance = (errors: number[][], group: number, links: number[][]): number[][] => {
      links[group] = [];
      return TRELLIS_STATES.map((state) => {
        const step = change(group, state);
        let [best, lowest] = [0, Number.POSITIVE_INFINITY];
        for (const other of TRELLIS_STATES) {
          const score = trellisScore(errors[other], step);
          if (score < lowest) [best, lowest] = [other, score];
        }
        links[group][state] = best;
        return errors[best].map((entry, k) => entry + step[k]);
      });
    };
    const [before, after]: number[][][] = [[], []];
    const forward = [TRELLIS_STATES.map(() => start)];
    for (let group = 0; group < groups; group++) forward.push(advance(forward[group], group, before));

    let best: { cut: number; left: number; right: number; error: number[] } | undefined;
    let backward = forward[0];
    for (let cut = groups; cut >= (forwardOnly ? groups : 0); cut--) {
      if (cut < groups) backward = advance(backward, cut, after);
      for (const left of TRELLIS_STATES) {
        const step = start.map((entry, k) => forward[cut][left][k] - entry);
        for (const right of TRELLIS_STATES) {
          const score = trellisScore(step, backward[right]);
          if (score >= least) continue;
          least = score;
          best = {
            cut,
            left,
            right,
            error: step.map((entry, k) => entry + backward[right][k]),
          };
        }
      }
    }
    if (best) {
      const choose = (group: number, state: number): void => {
        for (const [bit, word] of order.slice(2 * group, 2 * group + 2).entries())
          taken[word] = ((state >> bit) & 1) * one;
      };
      for (let group = best.cut - 1, state = best.left; group >= 0; state = before[group--][state])
        choose(group, state);
      for (let group = best.cut, state = best.right; group < groups; state = after[group++][state])
        choose(group, state);
      start = best.error;
    }
    report?.(least);
  }
  return taken.map((value) => value / one);
}

export function createTrellis(block: TrellisBlock): Processor {
  const { gain, bias, shift, fraction, input, output } = block;
  const one = 2 ** fraction;
  return {
    process(values) {
      const indices: number[] = [];
      for (let at = 0; at < values.length; at += input.width) {
        const places = Array.from({ length: input.width }, (_, word) =>
          clamp(roundShiftWide(BigInt(values[at + word]) * BigInt(gain), shift) + bias, 0, output.max * one),
        );
        const lower = places.map((place) => Math.min(Math.floor(place / one), output.max - 1));
        const offsets = places.map((place, word) => place - lower[word] * one);
        for (const [word, above] of searchTrellis(block, offsets).entries()) indices.push(lower[word] + above);
      }
      return indices;
    },
  };
}
