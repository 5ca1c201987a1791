/** Template data for the two allpass kernels. */
import { type Interval, times, wordRange } from '../../math/numbers.ts';
import { literal, plus, stepText } from '../c-text.ts';
import type { CContext, CUnit } from '../kernel.ts';
import { cType } from '../signal.ts';
import { halfOf, sumText } from '../sums/sums.ts';
import { type AllpassAnalysisBlock, type AllpassBank, type AllpassSynthesisBlock, rowStarts } from './model.ts';

function clamped(text: string, sumBits: number, range?: Interval): string {
  return range ? `mg_clamp${sumBits}(${text}, ${literal(range.min)}, ${literal(range.max)})` : text;
}

function bankData(block: AllpassBank, { render }: CContext) {
  const { decimations, period, channels, warp, state, folded, sumBits } = block;
  const starts = rowStarts(block);
  const distinct = [...new Set(decimations)].sort((a, b) => a - b);
  const dueTest = (decimation: number): string => `phase % ${decimation}u == 0`;
  const indexOf = (start: number, decimation: number): string =>
    decimation === period ? `${start}` : `phase${decimation > 1 ? ` / ${decimation}u` : ''}${plus(start - 1)}`;
  const groups = distinct.map((decimation) => ({
    due: decimation === 1 ? '' : `if (${dueTest(decimation)}) `,
    test: decimation > 1 && dueTest(decimation),
    rows: [...decimations.keys()]
      .filter((row) => decimations[row] === decimation)
      .map((row) => ({ row, index: indexOf(starts[row], decimation) })),
  }));
  const fastest = distinct.filter(
    (decimation) => !distinct.some((other) => other < decimation && decimation % other === 0),
  );
  return {
    section: render('allpass-section', {
      ...warp,
      warp: warp.gain / 2 ** warp.shift,
      half: plus(halfOf(warp.shift)),
      sumBits,
      stateBits: state.bits,
      stateStep: stepText(state.step),
    }),
    channels,
    period,
    groups,
    everySample: period === 1,
    anyDue: fastest[0] !== 1 && fastest.map(dueTest).join(' || '),
    length: starts[decimations.length],
    frameWords: channels * starts[decimations.length],
    inputType: cType(block.input),
    outputType: cType(block.output),
    foldType: `int${folded.bits}_t`,
    foldStep: stepText(folded.step),
  };
}

export function analysisC(block: AllpassAnalysisBlock, context: CContext): CUnit {
  const { taps, tapShift, sumBits, channels } = block;
  const data = bankData(block, context);
  const limits = block.saturate ? wordRange(block.output.bits) : undefined;
  const used = new Set(block.rows.flatMap((row) => row.from));
  const tapText = (at: number): string => (tapShift > 0 ? `${context.prefix}_tap(chain[${at}])` : `chain[${at}]`);
  const code = context.render('allpass-analysis', {
    ...data,
    last: taps - 1,
    unrolled:
      context.optimize === 'speed' && context.core.wordBits === 32 && times(taps - 1, (k) => ({ k, next: k + 1 })),
    entry: sumText(block.entry, () => 'sample', sumBits),
    tap: tapShift > 0 && { half: literal(halfOf(tapShift)), shift: tapShift },
    folds: block.folds.flatMap((fold, at) => (used.has(at) ? { at, text: sumText(fold, tapText, sumBits) } : [])),
    groups: data.groups.map((group) => ({
      ...group,
      rows: group.rows.map(({ row, index }) => ({
        index,
        text: clamped(
          sumText(block.rows[row], (at) => `fold${at}`, sumBits),
          sumBits,
          limits,
        ),
      })),
    })),
  });
  return {
    summary: `allpass chain of ${taps} taps into ${block.rows.length} band signals, ${data.length} words per ${block.period} samples`,
    members: [
      `int32_t chain[${channels}][${taps}]; /* The latest value at each tap. */`,
      `${data.outputType} frame[${data.frameWords}]; /* The bands of this period so far. */`,
      'uint8_t phase; /* How many of its samples have come. */',
    ],
    code,
  };
}

export function synthesisC(block: AllpassSynthesisBlock, context: CContext): CUnit {
  const { window, sumBits, channels, output } = block;
  const data = bankData(block, context);
  const used = new Set(window.flatMap((tap) => tap.from));
  const limits = block.limited ? output : block.saturate ? wordRange(output.bits) : undefined;
  const feeds = window.map((tap, k) => ({ k, text: sumText(tap, (at) => `fold[${at}]`, sumBits) })).reverse();
  const code = context.render('allpass-synthesis', {
    ...data,
    rowCount: block.decimations.length,
    foldCount: block.folds.length,
    folds: block.folds.flatMap((fold, at) =>
      used.has(at) ? { at, text: sumText(fold, (row) => `band[${row}]`, sumBits) } : [],
    ),
    first: feeds[0].text,
    feeds: feeds.slice(1),
    exit: clamped(
      sumText(block.exit, () => 'x', sumBits),
      sumBits,
      limits,
    ),
  });
  return {
    summary: `${block.decimations.length} band signals into a transposed allpass chain of ${window.length} taps`,
    members: [
      `int32_t chain[${channels}][${Math.max(1, window.length - 1)}][2]; /* Each section's latest input and output. */`,
    ],
    code,
  };
}
