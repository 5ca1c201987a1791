/** The sums of a bank's rows in C. Without a tuned routine, short terms are written out and long ones loop over a table. */
import { sum, sumAbs, wordRange } from '../../math/numbers.ts';
import { literal } from '../c-text.ts';
import { symmetryOf } from '../fir/schedule.ts';
import type { CContext } from '../kernel.ts';
import { halfOf } from '../sums/sums.ts';
import { type LineCode, placeIn } from './lines-c.ts';
import type { BankBlock, BankRow, BankTerm } from './model.ts';
import type { TunedSums } from './tuned-c.ts';

/** Up to this many taps, a term is written out. */
const WRITTEN_OUT = { speed: 12, size: 3 };

interface Loop {
  name: string;
  type: string;
  sumBits: number;
  spacing: number;
  /** `+` or `-` for taps that mirror with that sign. */
  fold: string;
}

/** A row whose partial sums all fit 32 bits takes no more, even in a block that has wider ones. */
export function sumBitsOf({ sumBits }: BankBlock, { terms, shift }: BankRow, lines: readonly LineCode[]): 32 | 64 {
  const peak = sum(terms.map(({ line, taps }) => sumAbs(taps) * lines[line].peak)) + halfOf(shift);
  return sumBits <= 32 || (shift < 32 && peak <= wordRange(32).max) ? 32 : 64;
}

export class RowPrinter {
  readonly loops = new Map<string, Loop>();
  readonly table: number[] = [];
  private readonly starts = new Map<string, number>();
  private readonly lines: readonly LineCode[];
  private readonly calls: TunedSums['calls'];
  private readonly context: CContext;

  constructor(lines: readonly LineCode[], calls: TunedSums['calls'], context: CContext) {
    this.lines = lines;
    this.calls = calls;
    this.context = context;
  }

  /** The sum of a row, rounding constant included. It is used `parts` times a frame, counted by the variable `n`. */
  sumOf({ terms, shift, tiesDown }: BankRow, parts: number, sumBits: number): string {
    const pieces = terms.flatMap((term) => {
      const { line, at, spacing, taps } = term;
      const advance = parts > 1 ? this.lines[line].size / parts : 0;
      const oldest = `&${placeIn(this.lines[line], at - (taps.length - 1) * spacing, advance)}`;
      const call = this.calls.get(term);
      if (call) return `+ ${call(oldest)}`;
      return taps.length > WRITTEN_OUT[this.context.optimize]
        ? this.looped(term, oldest, sumBits)
        : this.writtenOut(term, advance, sumBits);
    });
    const half = shift > 0 ? 2 ** (shift - 1) - Number(tiesDown) : 0;
    const all = half > 0 || pieces.length === 0 ? [`+ ${literal(half)}`, ...pieces] : pieces;
    return all.join('\n                ').replace(/^\+ /, '').replace(/^- /, '-');
  }

  /** Words that share a tap, up to its sign, are added before they are multiplied. */
  private writtenOut({ line, at, spacing, taps }: BankTerm, advance: number, sumBits: number): string[] {
    return [...new Set(taps.map(Math.abs))].filter(Boolean).map((size) => {
      const members = [...taps.keys()].filter((k) => Math.abs(taps[k]) === size);
      const lead = taps[members[0]];
      const words = members.map(
        (k, i) =>
          (i === 0 ? `(int${sumBits}_t)` : taps[k] === lead ? ' + ' : ' - ') +
          placeIn(this.lines[line], at - k * spacing, advance),
      );
      const factor = members.length > 1 ? `(${words.join('')})` : words[0];
      return `${lead < 0 ? '-' : '+'} ${factor}${size === 1 ? '' : ` * ${literal(size)}`}`;
    });
  }

  private looped({ line, spacing, taps }: BankTerm, oldest: string, sumBits: number): string {
    const { type } = this.lines[line];
    const sign = symmetryOf([taps]);
    const [fold, kind] = sign === undefined ? ['', 'dot'] : sign > 0 ? ['+', 'even'] : ['-', 'odd'];
    const kept = fold ? taps.slice(0, Math.ceil(taps.length / 2)) : taps;
    const name = `${this.context.prefix}_${kind}${type.replace(/\D/g, '')}${sumBits > 32 ? '_long' : ''}${spacing > 1 ? `_by${spacing}` : ''}`;
    this.loops.set(name, { name, type, sumBits, spacing, fold });
    const start = this.starts.get(kept.join()) ?? this.table.push(...kept) - kept.length;
    this.starts.set(kept.join(), start);
    return `+ ${name}(&${this.context.prefix}_taps[${start}], ${taps.length}, ${oldest})`;
  }
}
