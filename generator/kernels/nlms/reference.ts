/** Subband NLMS in doubles, with no limits on any value. */
import { times } from '../../math/numbers.ts';
import type { Processor } from '../model.ts';
import type { NlmsDesign } from './kernel.ts';

/** Works on a microphone frame in place. Lists are interleaved complex values, oldest first. */
function bandFilter(
  { stepSize, floor, freeze }: NlmsDesign,
  { complex, count, taps }: NlmsDesign['bands'][number],
  start: number,
) {
  const [past, weights] = [new Float64Array(2 * taps), new Float64Array(2 * taps)];
  let power = 0;
  return (reference: readonly number[], frame: number[]): void => {
    for (let n = start; n < start + count && taps > 0; n++) {
      past.copyWithin(0, 2).set([reference[n], complex ? reference[n + count] : 0], 2 * taps - 2);
      let [re, im, energy] = [frame[n], complex ? frame[n + count] : 0, 0];
      power = 0.75 * power + 0.25 * (re * re + im * im);
      for (let k = 0; k < 2 * taps; k += 2) {
        re -= weights[k] * past[k] - weights[k + 1] * past[k + 1];
        im -= weights[k] * past[k + 1] + weights[k + 1] * past[k];
        energy += past[k] * past[k] + past[k + 1] * past[k + 1];
      }
      frame[n] = re;
      if (complex) frame[n + count] = im;
      if (freeze !== undefined && power > (freeze * energy) / taps) continue;
      const step = stepSize / (energy + taps * floor * floor);
      for (let k = 0; k < 2 * taps; k += 2) {
        weights[k] += step * (re * past[k] + im * past[k + 1]);
        weights[k + 1] += step * (im * past[k] - re * past[k + 1]);
      }
    }
  };
}

export function nlmsReference(design: NlmsDesign): Processor {
  let length = 0;
  const filters = design.bands.map((band) => {
    const start = length;
    length += band.count * (band.complex ? 2 : 1);
    return bandFilter(design, band, start);
  });
  const late = times(design.delay * length, () => 0);
  return {
    process: (input) =>
      times(input.length / (2 * length), (n) => {
        const words = times(2 * length, (k) => input[2 * n * length + k]);
        late.push(...words.slice(length));
        const frame = late.splice(0, length);
        for (const filter of filters) filter(words, frame);
        return frame;
      }).flat(),
  };
}
