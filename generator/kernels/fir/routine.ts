/** Template data for one routine of a FIR: its table, its sums and the way they become outputs. */
import { sum, times, wordRange } from '../../math/numbers.ts';
import { literal, tableRows } from '../c-text.ts';
import { cType } from '../signal.ts';
import type { Job } from './engine.ts';
import type { Layout, Routine } from './layout.ts';

/** The output for a finished sum of `sumBits` bits, rounding constant included. */
export function resultOf(
  {
    block,
    core,
    sumBits,
  }: Pick<Job, 'core' | 'sumBits'> & { block: Pick<Job['block'], 'shift' | 'output' | 'saturate'> },
  total: string,
): string {
  const { shift, output, saturate } = block;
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

export function routineData(job: Job, { engine, lanes, offsets, buffer }: Layout, { rows, schedule }: Routine) {
  const { block, core, sumBits, compact } = job;
  const { bias } = engine;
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
    ...(body.tabled.length > 0 ? [`taps += ${travel * body.tabled.length * engine.width};`] : []),
  ];
  const first = startInTable ? 'start' : bias === undefined ? literal(starts[0]) : `${starts[0] >>> 0}u`;
  const result = (lane: number): string => resultOf(job, `${bias === undefined ? '' : '(int32_t)'}sum${lane}`);
  return {
    rowLength: table[0].length,
    table: table[0].length > 0 && tableRows(table.flat()),
    tableLength: table.length * table[0].length,
    starts: startInTable && tableRows(starts.map((value) => `${value >>> 0}u`)),
    // In line with the loop over the inputs, it would be left too few registers.
    apart: steered && buffer === 'ring' && core.registers <= 8,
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
