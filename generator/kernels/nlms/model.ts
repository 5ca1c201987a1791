import { clamp, type Format, type Processor, roundShift } from '../model.ts';

/** Weights are counts of 2^-22, and are clamped to a gain of 8 either way. */
export const NLMS_FRACTION = 22;
export const NLMS_WEIGHT_LIMIT = 2 ** 25;
/** The error times the normalised step is cut down to this size, three bits at a time, before it meets the reference. */
export const NLMS_GAIN_LIMIT = 2 ** 14;
export const NLMS_WORD_LIMIT = 32767;

export interface NlmsBand {
  complex: boolean;
  /** Its samples in a frame. The real parts come first, then any imaginary ones. */
  count: number;
  /** A band without taps is passed on as it is. */
  taps: number;
  /** Added to the reference's energy, so that near silence does not make the step huge. */
  floor: number;
}

/**
 * A normalised LMS filter in each band. A sample is a frame of the reference, then one of the microphone; the output
 * is what is left of the microphone's. Every word that could outgrow its type is clamped.
 */
export interface NlmsBlock {
  kernel: 'nlms';
  input: Format;
  output: Format;
  saturate: boolean;
  bands: NlmsBand[];
  /** Input words drop this many bits to fit 16. */
  inputShift: number;
  /** The step size, in counts of 2^-44. */
  stepSize: number;
  /** How many frames the microphone is delayed by. */
  delay: number;
  /** If set, a band does not adapt while the microphone's power exceeds the reference's times this over 256. */
  freeze?: number;
}

/** A function from one sample of the reference and of the microphone to the error. A real band has no second part. */
function createNlmsBand({ stepSize, freeze }: NlmsBlock, { taps, floor }: NlmsBand) {
  const [xRe, xIm, wRe, wIm] = [0, 1, 2, 3].map(() => new Float64Array(taps));
  let [energy, heard] = [0, 0];
  const adapt = (re: number, im: number): void => {
    const rate = Math.floor(stepSize / (energy + floor));
    let drop = 0;
    while (drop < NLMS_FRACTION - 1 && Math.max(Math.abs(re), Math.abs(im)) * rate >= NLMS_GAIN_LIMIT * 2 ** drop)
      drop += 3;
    const [gRe, gIm] = [re, im].map((part) =>
      clamp(Math.floor((part * rate) / 2 ** drop), -NLMS_GAIN_LIMIT, NLMS_GAIN_LIMIT),
    );
    const scale = 2 ** (drop - NLMS_FRACTION);
    for (let k = 0; k < taps; k++) {
      wRe[k] = clamp(
        wRe[k] + Math.floor((gRe * xRe[k] + gIm * xIm[k]) * scale + 0.5),
        -NLMS_WEIGHT_LIMIT,
        NLMS_WEIGHT_LIMIT - 1,
      );
      wIm[k] = clamp(
        wIm[k] + Math.floor((gIm * xRe[k] - gRe * xIm[k]) * scale + 0.5),
        -NLMS_WEIGHT_LIMIT,
        NLMS_WEIGHT_LIMIT - 1,
      );
    }
  };
  return (x: number[], d: number[]): number[] => {
    if (taps === 0) return d;
    energy += x[0] ** 2 + x[1] ** 2 - xRe[taps - 1] ** 2 - xIm[taps - 1] ** 2;
    xRe.copyWithin(1, 0)[0] = x[0];
    xIm.copyWithin(1, 0)[0] = x[1];
    let [re, im] = [0, 0];
    for (let k = 0; k < taps; k++) {
      re += wRe[k] * xRe[k] - wIm[k] * xIm[k];
      im += wRe[k] * xIm[k] + wIm[k] * xRe[k];
    }
    const error = [re, im].map((echo, part) =>
      clamp(d[part] - roundShift(echo, NLMS_FRACTION), -NLMS_WORD_LIMIT, NLMS_WORD_LIMIT),
    );
    heard += Math.floor((d[0] ** 2 + d[1] ** 2 - heard) / 4);
    if (freeze === undefined || heard * taps * 256 <= energy * freeze) adapt(error[0], error[1]);
    return error;
  };
}

export function createNlms(block: NlmsBlock): Processor {
  const length = block.input.width / 2;
  const filters = block.bands.map((band) => createNlmsBand(block, band));
  const waiting = Array.from({ length: block.delay }, () => new Array<number>(length).fill(0));
  const narrow = (word: number): number => clamp(roundShift(word, block.inputShift), -NLMS_WORD_LIMIT, NLMS_WORD_LIMIT);
  return {
    process(input) {
      const output: number[] = [];
      for (let at = 0; at < input.length; at += 2 * length) {
        const [reference, heard] = [at, at + length].map((first) =>
          Array.from({ length }, (_, k) => narrow(input[first + k])),
        );
        waiting.push(heard);
        const frame = waiting.shift() as number[];
        let start = 0;
        block.bands.forEach(({ complex, count }, band) => {
          for (let n = start; n < start + count; n++) {
            const [x, d] = [reference, frame].map((words) => [words[n], complex ? words[n + count] : 0]);
            const error = filters[band](x, d);
            frame[n] = error[0];
            if (complex) frame[n + count] = error[1];
          }
          start += complex ? 2 * count : count;
        });
        output.push(...frame);
      }
      return output;
    },
  };
}
