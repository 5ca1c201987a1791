/** The passes of a 16-bit transform that can take four butterflies at a time with Helium. They give the same bits. */
import { times } from '../../math/numbers.ts';
import { tableRows } from '../c-text.ts';
import type { CContext } from '../kernel.ts';
import { halfOf } from '../sums/sums.ts';
import { type FftTransform, fftShape, fftTwiddle } from './model.ts';

export const LANES = 4;

/** `first` is false if the first pass has to stay scalar. Each of `quarters` is at least `LANES`. */
export function heliumPasses(
  transform: FftTransform,
  quarters: readonly number[],
  { prefix, render }: Pick<CContext, 'prefix' | 'render'>,
) {
  const { size, inverse, firstShift } = transform;
  const { points, radix } = fftShape(transform);
  const butterflies = points / radix;
  const [plus, minus] = inverse ? ['vsubq_s32', 'vaddq_s32'] : ['vaddq_s32', 'vsubq_s32'];
  const passes = quarters.map((quarter) => {
    const twiddles = times(quarter / LANES, (group) =>
      [1, 2, 3].map((leg) =>
        times(LANES, (lane) => fftTwiddle(transform, (leg * (LANES * group + lane) * size) / (4 * quarter))),
      ),
    );
    const legs = [2, 4, 6, 8].map((words) => words * quarter);
    return { quarter, length: 4 * quarter, legs, twiddles: tableRows(twiddles.flat(3)) };
  });
  const parts = ['re', 'im'].map((name, part) => ({ name, legs: times(4, (leg) => 2 * butterflies * leg + part) }));
  const first = { butterflies, parts, wideOrder: butterflies > 256, half: halfOf(firstShift), left: 0 - firstShift };
  return {
    first: radix === 4 && render('fft-helium-first', { prefix, plus, minus, ...first }),
    later: render('fft-helium', { prefix, plus, minus, passes, words: 2 * points }),
  };
}
