/** Template data for a bank. Short rows are written out; long ones loop over a table, folded where it is symmetric. */
import { maxAbs, sum } from '../../math/numbers.ts';
import { literal, plus, stepText, tableRows, withUnit } from '../c-text.ts';
import type { CContext, CUnit } from '../kernel.ts';
import { cType } from '../signal.ts';
import { type BankBlock, type BankRow, type BankTerm, bankLines } from './model.ts';

/** Up to this many taps, a term is written out. */
const WRITTEN_OUT = { speed: 12, size: 3 };

interface LineCode {
  name: string;
  type: string;
  size: number;
  history: number;
  /** The C array that holds it, and the place of the frame's first word in it. */
  array: string;
  first: number;
  home: 'state' | 'stack' | 'input' | 'output';
}

interface Loop {
  name: string;
  type: string;
  spacing: number;
  /** `+` or `-` for taps that mirror with that sign. */
  fold: string;
}

function placeLines(block: BankBlock): LineCode[] {
  const { load, passes, store, take, input, output } = block;
  const shapes = bankLines(block);
  const before = (lines: readonly number[]): number => sum(lines.map((line) => shapes[line].size));
  return shapes.map(({ size, history }, line): LineCode => {
    const pass = passes[line - load.length];
    const stored = store.indexOf(line);
    const name = pass?.name ?? (load.length > 1 ? `input${line}` : 'input');
    const common = { name, size, history, type: cType(pass ? (stored < 0 ? pass : output) : input) };
    if (history > 0 || (!pass && take > 1))
      return { ...common, home: 'state', array: `state->${name}`, first: history };
    if (!pass) return { ...common, home: 'input', array: 'in', first: sum(load.slice(0, line)) };
    if (stored >= 0) return { ...common, home: 'output', array: 'out', first: before(store.slice(0, stored)) };
    return { ...common, home: 'stack', array: name, first: 0 };
  });
}

function placeIn({ array, first }: LineCode, offset: number, advance: number): string {
  if (advance === 0) return `${array}[${first + offset}]`;
  return `${array}[${advance > 1 ? `${advance} * ` : ''}n${plus(first + offset)}]`;
}

function foldOf(taps: readonly number[]): string {
  const mirrors = (sign: number): boolean => taps.every((tap, k) => tap === sign * taps[taps.length - 1 - k]);
  return mirrors(1) ? '+' : mirrors(-1) ? '-' : '';
}

class RowPrinter {
  readonly loops = new Map<string, Loop>();
  readonly table: number[] = [];
  private readonly starts = new Map<string, number>();
  private readonly lines: readonly LineCode[];
  private readonly sumType: string;
  private readonly context: CContext;

  constructor(lines: readonly LineCode[], sumBits: number, context: CContext) {
    this.lines = lines;
    this.sumType = `int${sumBits}_t`;
    this.context = context;
  }

  /** The sum of a row, rounding constant included. It is used `parts` times a frame, counted by the variable `n`. */
  sumOf({ terms, shift, tiesDown }: BankRow, parts: number): string {
    const pieces = terms.flatMap((term) => {
      const advance = parts > 1 ? this.lines[term.line].size / parts : 0;
      return term.taps.length > WRITTEN_OUT[this.context.optimize]
        ? [this.looped(term, advance)]
        : this.writtenOut(term, advance);
    });
    const half = shift > 0 ? 2 ** (shift - 1) - Number(tiesDown) : 0;
    const all = half > 0 || pieces.length === 0 ? [`+ ${literal(half)}`, ...pieces] : pieces;
    return all.join('\n                ').replace(/^\+ /, '').replace(/^- /, '-');
  }

  /** Words that share a tap, up to its sign, are added before they are multiplied. */
  private writtenOut({ line, at, spacing, taps }: BankTerm, advance: number): string[] {
    return [...new Set(taps.map(Math.abs))].filter(Boolean).map((size) => {
      const members = [...taps.keys()].filter((k) => Math.abs(taps[k]) === size);
      const lead = taps[members[0]];
      const words = members.map(
        (k, i) =>
          (i === 0 ? `(${this.sumType})` : taps[k] === lead ? ' + ' : ' - ') +
          placeIn(this.lines[line], at - k * spacing, advance),
      );
      const factor = members.length > 1 ? `(${words.join('')})` : words[0];
      return `${lead < 0 ? '-' : '+'} ${factor}${size === 1 ? '' : ` * ${literal(size)}`}`;
    });
  }

  private looped({ line, at, spacing, taps }: BankTerm, advance: number): string {
    const { type } = this.lines[line];
    const fold = foldOf(taps);
    const kept = fold ? taps.slice(0, Math.ceil(taps.length / 2)) : taps;
    const kind = { '+': 'even', '-': 'odd' }[fold] ?? 'dot';
    const name = `${this.context.prefix}_${kind}${type.replace(/\D/g, '')}${spacing > 1 ? `_by${spacing}` : ''}`;
    this.loops.set(name, { name, type, spacing, fold });
    const start = this.starts.get(kept.join()) ?? this.table.push(...kept) - kept.length;
    this.starts.set(kept.join(), start);
    const oldest = placeIn(this.lines[line], at - (taps.length - 1) * spacing, advance);
    return `+ ${name}(&${this.context.prefix}_taps[${start}], ${taps.length}, &${oldest})`;
  }
}

export function bankC(block: BankBlock, context: CContext): CUnit {
  const { take, give, load, store, input, output } = block;
  const sumBits = block.sumBits > 32 ? 64 : 32;
  const lines = placeLines(block);
  const printer = new RowPrinter(lines, sumBits, context);
  const passes = block.passes.map(({ size, rows, step, bits }, pass) => {
    const line = lines[load.length + pass];
    const parts = size / rows.length;
    const clamps = block.saturate && store.includes(load.length + pass);
    const statements = rows.map((row, r) => {
      const shifted = row.shift > 0 ? `sum >> ${row.shift}` : 'sum';
      const limits = `${literal(-(2 ** (bits - 1)))}, ${literal(2 ** (bits - 1) - 1)}`;
      const value = clamps ? `mg_clamp${sumBits}(${shifted}, ${limits})` : row.shift > 0 ? `(${shifted})` : shifted;
      return {
        sum: printer.sumOf(row, parts),
        store: `${placeIn(line, r, parts > 1 ? rows.length : 0)} = (${line.type})${value}`,
      };
    });
    return {
      name: line.name,
      bits,
      step: withUnit(stepText(step), context.unit),
      parts: parts > 1 && parts,
      statements,
    };
  });
  const offsetOf = (among: readonly number[], line: number): number =>
    sum(among.slice(0, among.indexOf(line)).map((each) => lines[each].size));
  const inState = (among: readonly number[]) =>
    among
      .filter((line) => lines[line].home === 'state')
      .map((line) => ({ ...lines[line], offset: plus(offsetOf(among, line)) }));
  const tapBits = maxAbs(printer.table) < 2 ** 15 ? 16 : 32;
  const kept = lines.filter(({ home }) => home === 'state');
  const code = context.render('bank', {
    inputType: cType(input),
    outputType: cType(output),
    sumBits,
    tapBits,
    taps: tableRows(printer.table),
    loops: [...printer.loops.values()].map((loop) => ({ ...loop, even: loop.fold === '+' })),
    hasState: kept.length > 0,
    stack: lines.filter(({ home }) => home === 'stack'),
    gather: take > 1 && { ...lines[0], take },
    loads: take > 1 ? [] : inState([...load.keys()]),
    passes,
    stores: inState(store),
    slides: kept.filter(({ history }) => history > 0),
    inputWidth: input.width,
    frameWords: give * output.width,
    give,
  });
  const members = kept.map(
    ({ type, name, size, history }) =>
      `${type} ${name}[${history + size}]; /* ${history} earlier words, then the ${size} of this frame. */`,
  );
  return {
    summary: `filter bank on frames of ${take * input.width} words, which give ${give * output.width}`,
    members: [...members, ...(take > 1 ? ['uint16_t filled; /* The samples that this frame has so far. */'] : [])],
    code,
    tableBytes: (printer.table.length * tapBits) / 8,
  };
}
