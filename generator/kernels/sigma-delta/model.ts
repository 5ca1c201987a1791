import { clamp, type Format, type Processor, roundShift, roundShiftWide } from '../model.ts';

/** How a block's bits, after `order` running sums, become a few words. */
export interface BlockEncoder {
  order: number;
  /** Samples per block, and words. */
  length: number;
  words: number;
  /** The words are the last sum after these many samples, rising... */
  positions?: number[];
  /** ...or else the totals of that sum under signs from a generator that starts each block here. */
  seed: number;
}

/** A word is sent as pieces of up to 16 bits, the lowest first. */
export const SIGMA_DELTA_PIECE = 2 ** 16;

export interface SigmaDeltaBlock {
  kernel: 'sigma-delta';
  input: Format;
  output: Format;
  saturate: boolean;
  encoder: BlockEncoder;
  /** The input times 2^scale is compared with levels at plus and minus `one`. */
  scale: number;
  one: number;
  /** The modulator feeds back its errors of `delays` samples ago, times `taps`, less `shift` bits. */
  delays: number[];
  taps: number[];
  shift: number;
  /** Each word starts a block here, which keeps it from being negative. */
  offsets: number[];
  /** The bits of the largest word. */
  wordBits: number;
}

/** Marsaglia's 32-bit xorshift. Each draw gives the signs of 32 words, lowest bit first, with 1 for minus. */
export function signSource(seed: number, words: number): () => number[] {
  let state = seed;
  return () => {
    const signs: number[] = [];
    for (let word = 0; word < words; word++) {
      if (word % 32 === 0) {
        state ^= state << 13;
        state ^= state >>> 17;
        state ^= state << 5;
      }
      signs.push(1 - 2 * ((state >>> (word % 32)) & 1));
    }
    return signs;
  };
}

export function createSigmaDelta(block: SigmaDeltaBlock): Processor {
  const { encoder, scale, one, delays, taps, shift, offsets } = block;
  const pieces = block.output.width / encoder.words;
  const fresh = () => ({
    errors: [] as number[],
    sums: new Array<number>(encoder.order).fill(0),
    words: [...offsets],
    latched: 0,
    signs: signSource(encoder.seed, encoder.words),
  });
  let state = fresh();
  return {
    process(input) {
      const output: number[] = [];
      for (let n = 0; n < input.length; n++) {
        const { errors, sums, words } = state;
        const feedback = taps.reduce((sum, tap, j) => sum + tap * (errors[errors.length - delays[j]] ?? 0), 0);
        const level = Math.floor(input[n] * 2 ** scale) + roundShift(feedback, shift);
        errors.push(level - (level >= 0 ? one : -one));
        let sum = level >= 0 ? 1 : 0;
        for (const stage of sums.keys()) {
          sums[stage] += sum;
          sum = sums[stage];
        }
        if (!encoder.positions) for (const [word, sign] of state.signs().entries()) words[word] += sign * sum;
        else if (encoder.positions[state.latched] === errors.length) words[state.latched++] += sum;
        if (errors.length < encoder.length) continue;
        for (const word of words) {
          for (let piece = 0; piece < pieces; piece++)
            output.push(Math.floor(word / SIGMA_DELTA_PIECE ** piece) % SIGMA_DELTA_PIECE);
        }
        state = fresh();
      }
      return output;
    },
  };
}

export interface SigmaDeltaDecoderBlock {
  kernel: 'sigma-delta-decoder';
  input: Format;
  output: Format;
  saturate: boolean;
  /** The largest value of each word. */
  spans: number[];
  /** Rows of 64-bit words in decimal. A row times (2 word - span), modulo 2^64, has a coefficient in its upper half. */
  decoder: string[][];
  /** Each output of a block is a row times the coefficients, less `shift` bits, clamped to `low` and `high`. */
  synthesis: number[][];
  shift: number;
  low: number;
  high: number;
  /** For the error bound: the design's part, and each output's limits on the errors of modulation and arithmetic. */
  gain: number;
  errors: { modulation: number; variance: number; arithmetic: number }[];
  /** If the outputs are the coefficients, their weights on the inputs of a block. */
  weights?: number[][];
}

export function createSigmaDeltaDecoder(block: SigmaDeltaDecoderBlock): Processor {
  const { spans, synthesis, shift, low, high } = block;
  const decoder = block.decoder.map((row) => row.map(BigInt));
  const pieces = block.input.width / spans.length;
  return {
    process(input) {
      const output: number[] = [];
      for (let at = 0; at < input.length; at += block.input.width) {
        const centred = spans.map((span, word) => {
          let value = 0n;
          for (let piece = pieces - 1; piece >= 0; piece--)
            value = (value << 16n) + BigInt(input[at + word * pieces + piece]);
          return 2n * value - BigInt(span);
        });
        const coefficients = decoder.map(
          (row) =>
            BigInt.asIntN(
              64,
              row.reduce((sum, entry, word) => sum + entry * centred[word], 0n),
            ) >> 32n,
        );
        for (const row of synthesis) {
          const sum = row.reduce((total, entry, k) => total + BigInt(entry) * coefficients[k], 0n);
          output.push(clamp(roundShiftWide(sum, shift), low, high));
        }
      }
      return output;
    },
  };
}
