/** Template data for a node's C: the update of its registers, and each node's table. */
import { times } from '../../math/numbers.ts';
import { literal, plus } from '../c-text.ts';
import type { NodeTable, RoundsBlock } from './model.ts';

export interface UpdateCode {
  /** The gains that change from round to round, each with its value in every update. */
  columns: { name: string; values: number[] }[];
  /** The registers that change, each with the expression for its new value. */
  assignments: { name: string; value: string }[];
  /** The registers, and the sum, that those expressions read. */
  sources: string[];
}

/** Gains that are the same in every update become constants in the code; the others go into a table. */
export function updateCode(block: RoundsBlock, prefix: string): UpdateCode {
  const { registers, updates, gainShift } = block;
  const one = 2 ** gainShift;
  const names = [...registers, 'sum'];
  const code: UpdateCode = { columns: [], assignments: [], sources: [] };
  registers.forEach((name, to) => {
    // Before the first round only the reading is not zero, so there the other gains may be anything.
    const gains = names.map((_, from) => updates.slice(from === 0 ? 0 : 1).map((update) => update[to][from]));
    const fixed = gains.map((values) => (values.every((value) => value === values[0]) ? (values[0] ?? 0) : undefined));
    const used = times(names.length, (from) => from).filter((from) => fixed[from] !== 0);
    const copies = used.length === 1 && fixed[used[0]] === one;
    if (copies && used[0] === to) return;
    code.sources.push(...used.map((from) => names[from]).filter((source) => !code.sources.includes(source)));
    const products = used.map((from) => {
      const gain = fixed[from];
      if (gain !== undefined) return `(int64_t)${names[from]} * ${literal(gain)}`;
      const column = `${name}_from_${names[from]}`;
      code.columns.push({ name: column, values: updates.map((update) => update[to][from]) });
      return `(int64_t)${names[from]} * mg_rom_i32(&gains->${column})`;
    });
    const combined = `${prefix}_narrow(\n            ${products.join(' +\n            ')}, ${gainShift})`;
    code.assignments.push({ name, value: copies ? names[used[0]] : used.length === 0 ? '0' : combined });
  });
  return code;
}

/** The reading register from a clamped reading. The difference is taken in 64 bits only where it needs them. */
export function centredReading({ input, centre, fraction }: RoundsBlock, reading: string): string {
  const wide = input.bits > 30 || fraction < 0;
  const centred = `(${wide ? '(int64_t)' : ''}${reading}${plus(-centre)})`;
  const scaled =
    fraction >= 0 ? `${centred} * ${2 ** fraction}` : `(${centred} + ${literal(2 ** (-fraction - 1))}) >> ${-fraction}`;
  return wide ? `(int32_t)(${scaled})` : scaled;
}

/** A node's quantizers as initialisers. A design without rounds still gets one, since C has no empty arrays. */
export function quantizerList({ bits, halves }: NodeTable): string {
  return bits.length === 0 ? '0' : bits.map((width, round) => `Q(${width}, ${halves[round]})`).join(', ');
}
