/** Template data for the FIR kernel. */
import { maxAbs, times, wordRange } from '../../math/numbers.ts';
import { literal, stepText, tableRows } from '../c-text.ts';
import type { CContext, CUnit } from '../kernel.ts';
import { cType } from '../signal.ts';
import { accumulatorPeak, phasesOf, tapStep } from './lower.ts';
import type { FirBlock } from './model.ts';

export function firC(block: FirBlock, { clampInput, render }: CContext): CUnit {
  const { input, output, up, down, shift } = block;
  const length = Math.ceil(block.taps.length / up);
  const rows = phasesOf(block.taps, up).flatMap((phase) => times(length, (k) => phase[k] ?? 0));
  const accumulatorBits = block.accumulatorBits > 32 ? 64 : 32;
  const limits = wordRange(output.bits);
  const scaled = shift >= 0 ? `sum >> ${shift}` : `sum * ${literal(2 ** -shift)}`;
  const code = render('fir', {
    up,
    down,
    length,
    inputType: cType(input),
    outputType: cType(output),
    tapBits: maxAbs(rows) > wordRange(16).max ? 32 : 16,
    tapStep: stepText(tapStep(block)),
    taps: tableRows(rows),
    accumulatorBits,
    accumulatorPeak: BigInt(accumulatorPeak(block)),
    half: literal(shift > 0 ? 2 ** (shift - 1) : 0),
    sample: clampInput ? `(${cType(input)})mg_clamp32(*in++, ${literal(input.min)}, ${literal(input.max)})` : '*in++',
    result: block.saturate
      ? `mg_clamp${accumulatorBits}(${scaled}, ${literal(limits.min)}, ${literal(limits.max)})`
      : `(${scaled})`,
  });
  return {
    summary: `FIR, ${block.taps.length} taps`,
    members: [
      `${cType(input)} line[${2 * length}]; /* The last ${length} inputs, twice over, so that they never wrap. */`,
      'uint16_t newest; /* Where they start in line. */',
      'uint16_t due; /* Where the next output falls after the next input, at the raised rate. */',
    ],
    code,
  };
}
