/** Where the C keeps each line of a bank, and how a line's history moves on. */
import { peakOf, sum, times } from '../../math/numbers.ts';
import { plus } from '../c-text.ts';
import type { CContext } from '../kernel.ts';
import { cType } from '../signal.ts';
import { type BankBlock, bankLines } from './model.ts';

/** A history is moved back at most once in this many frames, and by written-out statements up to this many words. */
const MOST_FRAMES = 32;
const WRITTEN_OUT = 12;

export interface LineCode {
  name: string;
  type: string;
  /** The largest magnitude of a word. */
  peak: number;
  size: number;
  history: number;
  /** The C array that holds it, and the place of the frame's first word in it. */
  array: string;
  first: number;
  home: 'state' | 'stack' | 'input' | 'output';
  /** The frames that its array has room for. With more than one, `array` is a pointer that walks along it. */
  frames: number;
}

export function placeLines(block: BankBlock, { optimize, clampInput }: CContext): LineCode[] {
  const { load, passes, store, take, input, output } = block;
  const shapes = bankLines(block);
  const before = (lines: readonly number[]): number => sum(lines.map((line) => shapes[line].size));
  return shapes.map(({ size, history }, line): LineCode => {
    const pass = passes[line - load.length];
    const stored = store.indexOf(line);
    const name = pass?.name ?? (load.length > 1 ? `input${line}` : 'input');
    const walks = optimize === 'speed' && history > Math.max(WRITTEN_OUT, 2 * size);
    const common = {
      name,
      size,
      history,
      type: cType(pass ? (stored < 0 ? pass : output) : input),
      peak: pass ? 2 ** (pass.bits - 1) : peakOf(input),
      frames: walks ? Math.min(MOST_FRAMES, Math.floor(history / size)) : 1,
    };
    if (history > 0 || (!pass && take > 1))
      return { ...common, home: 'state', array: walks ? name : `state->${name}`, first: history };
    if (!pass && !clampInput) return { ...common, home: 'input', array: 'in', first: sum(load.slice(0, line)) };
    if (stored >= 0) return { ...common, home: 'output', array: 'out', first: before(store.slice(0, stored)) };
    return { ...common, home: 'stack', array: name, first: 0 };
  });
}

/** Word `offset` of a line's frame, moved on by `advance` for each count of the variable `n`. */
export function placeIn({ array, first }: LineCode, offset: number, advance: number): string {
  if (advance === 0) return `${array}[${first + offset}]`;
  return `${array}[${advance > 1 ? `${advance} * ` : ''}n${plus(first + offset)}]`;
}

/** The statements that move the newest words of a full array to its start. */
export function slideOf({ name, type, size, history, frames }: LineCode, { core, optimize }: CContext): string[] {
  const [array, distance] = [`state->${name}`, frames * size];
  const step = optimize === 'speed' && core.tuned && core.dsp && type === 'int16_t' ? 2 : 1;
  const word = (to: string | number, from: string | number): string => `${array}[${to}] = ${array}[${from}];`;
  const pair: typeof word = (to, from) => `mg_set_pair(&${array}[${to}], mg_pair_at(&${array}[${from}]));`;
  const move = step === 2 ? pair : word;
  const whole = history - (history % step);
  const moves =
    optimize === 'speed' && core.wordBits === 32 && history <= WRITTEN_OUT
      ? times(whole / step, (k) => move(step * k, step * k + distance))
      : [
          `for (size_t n = 0; n < ${whole}; ${step > 1 ? `n += ${step}` : 'n++'}) {`,
          `    ${move('n', `n + ${distance}`)}`,
          '}',
        ];
  return [...moves, ...(whole < history ? [word(whole, whole + distance)] : [])];
}
