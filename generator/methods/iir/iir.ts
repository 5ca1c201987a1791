/** A recursive filter: designed by order or to a mask, or imported, and then put into second-order sections. */
import { OptionError } from '../../errors.ts';
import type { IirDesign } from '../../kernels/iir/kernel.ts';
import { type Mask, measureMask, meetsMask } from '../../kernels/iir/mask.ts';
import { orderOf } from '../../kernels/iir/words.ts';
import { magnitude } from '../../math/complex.ts';
import { brief, maxOf } from '../../math/numbers.ts';
import type { DesignContext, StreamMethod } from '../method.ts';
import type { Factored } from './factors.ts';
import { byMask, byOrder, dcBlocker, notch } from './families.ts';
import { importRatios, type Ratio } from './import.ts';
import { allowOnly, MASK_KEYS, maskRequestOf, type Options, options, required } from './options.ts';
import { toSections } from './sections.ts';
import type { MaskRequest } from './to-mask.ts';

/** The proof follows the impulse response until it has died away, which takes too long for a pole nearer to 1 than this. */
const LEAST_POLE_GAP = 5e-6;
const MAX_ROWS = 32;

function ratiosOf(given: Options, context: DesignContext): Ratio[] {
  if (given.sos === undefined) {
    allowOnly(given, ['b', 'a', ...MASK_KEYS], 'a filter given as b and a');
    const [b, a] = (['b', 'a'] as const).map((key) =>
      context.numbers(required(given, key, 'a filter given as b and a')),
    );
    return [{ b, a, keys: { b: 'b', a: 'a' }, place: '' }];
  }
  allowOnly(given, ['sos', ...MASK_KEYS], 'a filter given as sos');
  const rows = context.rows(given.sos);
  if (rows.length === 0 || rows.length > MAX_ROWS)
    throw new OptionError('sos', `give 1 to ${MAX_ROWS} rows, not ${rows.length}`);
  if (rows[0].length !== 6) {
    throw new OptionError('sos', `each row needs the six numbers b0 b1 b2 a0 a1 a2, but these have ${rows[0].length}`);
  }
  return rows.map((row, k) => ({
    b: row.slice(0, 3),
    a: row.slice(3),
    keys: { b: 'sos', a: 'sos' },
    place: `row ${k + 1}: `,
  }));
}

function filterOf(given: Options, context: DesignContext): { filter: Factored; request?: MaskRequest } {
  const { family = 'butterworth' } = given;
  const { rate } = context;
  if (given.sos !== undefined || given.b !== undefined || given.a !== undefined) {
    const filter = importRatios(ratiosOf(given, context));
    return {
      filter,
      request: MASK_KEYS.some((key) => given[key] !== undefined) ? maskRequestOf(given, rate) : undefined,
    };
  }
  if (family === 'notch') return { filter: notch(given, rate) };
  if (family === 'dc-blocker') return { filter: dcBlocker(given, rate) };
  if (given.pass === undefined && given.stop === undefined) return { filter: byOrder(family, given, rate) };
  const request = maskRequestOf(given, rate);
  return { filter: byMask(family, given, request), request };
}

function maskOf({ band, pass, stop, ripple, attenuation }: MaskRequest): Mask {
  const below = ([edge]: number[]): Mask['pass'] => [[0, edge]];
  const above = (edges: number[]): Mask['pass'] => [[edges[edges.length - 1], 0.5]];
  const between = ([low, high]: number[]): Mask['pass'] => [[low, high]];
  const outside = (edges: number[]): Mask['pass'] => [...below(edges), ...above(edges)];
  const [passes, stops] = {
    lowpass: [below, above],
    highpass: [above, below],
    bandpass: [between, outside],
    bandstop: [outside, between],
  }[band];
  return { pass: passes(pass), stop: stops(stop), ripple, attenuation };
}

export const method: StreamMethod<Options> = {
  kind: 'stream',
  options,
  design(given, context) {
    const { filter, request } = filterOf(given, context);
    const gap = 1 - maxOf(filter.poles.map((pole) => magnitude(pole.root)));
    if (!(gap >= LEAST_POLE_GAP)) {
      throw new OptionError(
        [],
        `a pole lies within ${brief(gap, 2)} of the unit circle, and bounds can be proven only down to ${LEAST_POLE_GAP}; decimate before this stage, or take a lower order or a wider band`,
      );
    }
    const sections = toSections(filter);
    const mask = request && maskOf(request);
    if (mask && !meetsMask(sections, mask)) {
      const { ripple, attenuation } = measureMask(sections, mask);
      throw new OptionError(
        ripple > mask.ripple ? 'ripple' : 'attenuation',
        `the filter misses this mask even before rounding: it has ${brief(ripple, 6)} dB of ripple and ${brief(attenuation, 6)} dB of attenuation`,
      );
    }
    const design: IirDesign = { kernel: 'iir', sections, ...(mask && { mask }) };
    return { forward: [design], figures: [{ label: 'order', value: orderOf(sections) }] };
  },
};
