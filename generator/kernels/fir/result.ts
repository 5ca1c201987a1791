/** How a finished sum becomes an output word. */
import { wordRange } from '../../math/numbers.ts';
import { literal } from '../c-text.ts';
import type { Core } from '../core.ts';
import { cType } from '../signal.ts';
import type { FirBlock } from './model.ts';

/** `total` names a sum of `sumBits` bits with the rounding constant in it. Tuned 32-bit code needs `motegen_mac.h`. */
export function resultOf(
  { shift, output, saturate }: Pick<FirBlock, 'shift' | 'output' | 'saturate'>,
  core: Core,
  sumBits: number,
  total: string,
): string {
  const { min, max } = wordRange(output.bits);
  const cast = `(${cType(output)})`;
  if (core.wordBits === 8 && sumBits === 32 && shift > 8 && shift <= 16 && output.bits <= 16) {
    // An 8-bit core shifts one bit at a time, but takes the upper half of a word for nothing.
    const limits = [min * 2 ** shift, (max + 1) * 2 ** shift - 1].map((limit) => literal(limit));
    const clamped = saturate ? `mg_clamp32(${total}, ${limits.join(', ')})` : total;
    return `${cast}((uint32_t)${clamped} << ${16 - shift} >> 16)`;
  }
  const scaled = shift === 0 ? total : shift > 0 ? `${total} >> ${shift}` : `${total} * ${literal(2 ** -shift)}`;
  if (!saturate) return `${cast}(${scaled})`;
  return core.tuned && core.wordBits === 32 && sumBits === 32 && output.bits < 32
    ? `${cast}MG_SATURATE(${scaled}, ${output.bits})`
    : `${cast}mg_clamp${sumBits}(${scaled}, ${literal(min)}, ${literal(max)})`;
}
