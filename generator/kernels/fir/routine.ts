/** Template data for one routine of a FIR: its table, its sums and the way they become outputs. */
import { sum, times } from '../../math/numbers.ts';
import { literal, tableRows } from '../c-text.ts';
import type { Job } from './engine.ts';
import type { Layout, Routine } from './layout.ts';
import { resultOf } from './result.ts';

export function routineData(
  job: Job,
  { engine, lanes, offsets, buffer }: Omit<Layout, 'routines' | 'cost'>,
  { rows, schedule }: Routine,
) {
  const { block, core, sumBits, compact } = job;
  const bias = sumBits === 32 ? engine.bias : undefined;
  const { passes, advance, start, mirror } = schedule;
  const spacing = buffer === 'line' ? offsets.length : 1;
  const finish = engine.finish?.(lanes, spacing);
  const half = block.shift > 0 && !finish ? 2 ** (block.shift - 1) : 0;
  const starts = rows.map((row) => (bias ? (half - bias * sum(row)) | 0 : half));
  const startInTable = starts.some((value) => value !== starts[0]);

  const [looped] = schedule.body;
  const loop = looped && engine.loop?.(looped, passes, advance);
  const body = loop ? { lines: [loop], tabled: [looped] } : engine.statements(schedule.body, lanes, false);
  const tail = engine.statements(schedule.tail, lanes, half === 0 && passes === 0);
  const [repeats, travel] = loop ? [1, passes] : [passes, 1];
  const table = rows.map((_, row) => [
    ...times(passes, (pass) => body.tabled.flatMap((step) => step.taps[row][pass])).flat(),
    ...tail.tabled.flatMap((step) => step.taps[row][0]),
  ]);
  const steered = core.tuned && core.wordBits === 32 && !compact;
  const pinned = steered ? (pointer: string) => ` MG_PIN(${pointer});` : () => '';
  const moves = [
    `x += ${travel * advance};${pinned('x')}`,
    ...(mirror === undefined ? [] : [`mirror -= ${travel * advance};${pinned('mirror')}`]),
    ...(body.tabled.length > 0 ? [`taps += ${travel * body.tabled.length * engine.width};${pinned('taps')}`] : []),
  ];
  const first = startInTable ? 'start' : bias === undefined ? literal(starts[0]) : `${starts[0] >>> 0}u`;
  const result = (lane: number): string =>
    resultOf(block, core, sumBits, `${bias === undefined ? '' : '(int32_t)'}sum${lane}`);
  return {
    rowLength: table[0].length,
    table: table[0].length > 0 && tableRows(table.flat()),
    tableLength: table.length * table[0].length,
    starts: startInTable && tableRows(starts.map((value) => `${value >>> 0}u`)),
    // In line with the loops around it, it would be left too few registers.
    apart: steered && (buffer === 'ring' || sumBits === 64 || passes > 1) && core.registers <= 8,
    hideTable: steered && engine.width === 1,
    sums: times(lanes.count, (lane) => `${engine.declare?.(lane) ?? `int${sumBits}_t sum${lane}`} = ${first};`),
    start,
    mirror: mirror !== undefined && { offset: mirror },
    passes: body.lines.length > 0 && repeats,
    repeats: repeats > 1,
    body: [...body.lines, ...(repeats > 1 || tail.lines.length > 0 ? moves : [])],
    tail: tail.lines,
    readsNothing: body.lines.length + tail.lines.length === 0,
    results: finish ?? times(lanes.count, (lane) => `out[${lane * spacing}] = ${result(lane)};`),
  };
}
