/** A FIR filter with given taps, with an optional change of rate. */
import * as z from 'zod';
import { OptionError } from '../../errors.ts';
import { MAX_TAPS, numberList, wholeNumber } from '../../spec/fields.ts';
import type { StreamMethod } from '../method.ts';

const options = z.strictObject({
  taps: numberList.describe('A list or a file; the first tap meets the newest sample'),
  decimate: wholeNumber(1, 4096).default(1).describe('Keep outputs 0, M, 2M, ...'),
  interpolate: wholeNumber(1, 4096).default(1).describe('Insert zeros to raise the rate by this factor'),
});

export const method: StreamMethod<z.output<typeof options>> = {
  kind: 'stream',
  options,
  design({ taps: source, decimate, interpolate }, context) {
    const taps = context.numbers(source);
    if (taps.length === 0) throw new OptionError('taps', 'a filter needs at least one tap');
    if (taps.length > MAX_TAPS) throw new OptionError('taps', `${taps.length} taps are over the limit of ${MAX_TAPS}`);
    const design = { kernel: 'fir', taps, up: interpolate, down: decimate };
    return { forward: [design] };
  },
};
