/** The polyphase kernel: a matrix of FIR filters from frames to frames, or from frames to samples. */
import * as z from 'zod';
import type { Flow, NodeId } from '../../analysis/flow.ts';
import { maxOf, sum, times, wordRange } from '../../math/numbers.ts';
import { literal } from '../c-text.ts';
import { blockKeys, type CContext, type CUnit, type Kernel, type LowerContext } from '../kernel.ts';
import { cType, storageBits, wordOf } from '../signal.ts';
import { playedOut } from '../sums/frames.ts';
import { type FlowRow, idealRow, lowerSums, roundedRow, rowNode, sumText } from '../sums/sums.ts';
import { WordTables } from '../word-tables.ts';
import { type PolyphaseBlock, type PolyphaseRow, polyphaseReach } from './model.ts';

const count = z.number().int().min(1);

const designSchema = z
  .strictObject({
    kernel: z.literal('polyphase'),
    spread: count,
    /** For each output word, its weight on the input word that came k words before the frame's last. */
    rows: z.array(z.array(z.number())).min(1),
  })
  .refine(({ rows, spread }) => rows.length % spread === 0, 'its rows do not make whole samples');

export type PolyphaseDesign = z.output<typeof designSchema>;

const FORMATS = [
  { gainBits: 16, sumBits: 32 },
  { gainBits: 32, sumBits: 64 },
] as const;

/** Up to this many taps in all are written out, which spares the loops and the zeros. */
const WRITTEN_OUT = 96;

function build(rows: readonly FlowRow[], spread: number, flow: Flow, inputs: NodeId[]): NodeId[] {
  const width = inputs.length;
  const source = (age: number) => ({ from: inputs[width - 1 - (age % width)], delay: Math.floor(age / width) });
  if (spread === 1) return rows.map((row) => flow.add({ label: 'output', clock: inputs[0], ...rowNode(row, source) }));
  const sums = rows.map(({ word, ...row }) => flow.add({ label: 'sum', clock: inputs[0], ...rowNode(row, source) }));
  return playedOut(flow, sums, rows.length / spread, { label: 'output', word: rows[0].word });
}

function sumOf({ first, taps, shift }: PolyphaseRow) {
  const live = [...taps.keys()].filter((k) => taps[k] !== 0);
  return { from: live.map((k) => first + k), gains: live.map((k) => taps[k]), shift };
}

function lower(design: PolyphaseDesign, { input, output, saturate, level }: LowerContext): PolyphaseBlock | undefined {
  const { gainBits, sumBits } = FORMATS[level];
  const sums = lowerSums(design.rows, input.step / output.step, { wordBits: storageBits(input), gainBits, sumBits });
  if (!sums || (sumBits === 32 && storageBits(input) > 16)) return undefined;
  const rows = sums.map(({ from, gains, shift }): PolyphaseRow => {
    const first = from[0] ?? 0;
    const taps = times((from.at(-1) ?? 0) + 1 - first, () => 0);
    for (const [k, at] of from.entries()) taps[at - first] = gains[k];
    return { first, taps, shift };
  });
  return { kernel: 'polyphase', input, output, saturate, spread: design.spread, rows, sumBits };
}

const tapCount = ({ rows }: PolyphaseBlock): number => sum(rows.map((row) => row.taps.length));

function c(block: PolyphaseBlock, context: CContext): CUnit {
  const { rows, sumBits, input, spread } = block;
  const reach = polyphaseReach(block);
  const { min, max } = wordRange(block.output.bits);
  const finish = (text: string): string =>
    block.saturate ? `mg_clamp${sumBits}(${text}, ${literal(min)}, ${literal(max)})` : text;
  const tables = new WordTables(context.prefix);
  const column = (name: string, about: string, value: (row: PolyphaseRow) => number): string =>
    tables.perWord(name, about, rows.map(value));
  const looped = tapCount(block) > WRITTEN_OUT && {
    tap: tables.table(
      'taps',
      'Row after row, newest first.',
      rows.flatMap((row) => row.taps),
    )('tap++'),
    first: column('first', "The age of the word that each row's first tap meets.", (row) => row.first),
    length: column('length', 'How many taps it has.', (row) => row.taps.length),
    shift: column('shift', 'Their fraction bits.', (row) => row.shift),
    result: finish('(sum >> shift)'),
  };
  const code = context.render('polyphase', {
    tables: tables.text,
    looped,
    sums: looped ? [] : rows.map((row) => finish(sumText(sumOf(row), (age) => `line[${age}]`, sumBits))),
    rowCount: rows.length,
    width: input.width,
    reach,
    spread,
    sumBits,
    inputType: cType(input),
    outputType: cType(block.output),
  });
  return {
    summary: `${rows.length} FIR filters of up to ${maxOf(rows.map((row) => row.taps.length))} taps on frames of ${input.width} words`,
    members: [`${cType(input)} line[${reach}]; /* The latest words, newest first. */`],
    code,
    tableBytes: tables.bytes,
  };
}

export const polyphase: Kernel<PolyphaseDesign, PolyphaseBlock> = {
  designSchema,
  blockSchema: z
    .strictObject({
      kernel: z.literal('polyphase'),
      ...blockKeys,
      spread: count,
      rows: z
        .array(
          z.strictObject({
            first: z.number().int().min(0).max(65535),
            taps: z.array(z.int32()).min(1),
            shift: z.number().int().min(0).max(62),
          }),
        )
        .min(1),
      sumBits: z.literal([32, 64]),
    })
    .refine(({ rows, spread, output }) => rows.length === spread * output.width, 'its rows do not fit its output'),
  levels: FORMATS.length,
  model: { file: 'polyphase/model.ts', factory: 'createPolyphase' },
  ideal: ({ rows, spread }, flow, inputs) => build(rows.map(idealRow), spread, flow, inputs),
  lower,
  flow({ rows, spread, input, output, saturate }, flow, inputs) {
    const rounded = rows.map((row) => roundedRow(sumOf(row), input.step, wordOf(output, saturate)));
    return build(rounded, spread, flow, inputs);
  },
  rate: ({ spread }) => ({ up: spread, down: 1 }),
  cost: (block) => tapCount(block) * (block.sumBits > 32 ? 4 : 1),
  c,
};
