/** The lifting kernel: an integer transform across the words of a sample that its inverse undoes bit for bit. */
import * as z from 'zod';
import { type Disturbance, type Flow, type NodeId, roundingError } from '../../analysis/flow.ts';
import { contains, hull, maxAbs, sum, times, wordRange } from '../../math/numbers.ts';
import { blockKeys, type Kernel, type LowerContext } from '../kernel.ts';
import { lostBits, termsOf } from '../matrix/rows.ts';
import { wordOf } from '../signal.ts';
import { liftingC } from './c.ts';
import {
  designSchema,
  isWellFormed,
  type LiftingDesign,
  type Program,
  programKeys,
  WEIGHT_BITS,
  wholeSteps,
} from './design.ts';
import type { LiftingBlock, LiftingStep } from './model.ts';

/** Runs a program on nodes. `update` gives the node of a step's word after the step. */
function traced(
  { words: count, load, steps, store }: Program,
  flow: Flow,
  inputs: readonly NodeId[],
  update: (step: LiftingStep, words: readonly NodeId[]) => NodeId,
): NodeId[] {
  const zero = load.length < count ? flow.add({ label: 'zero', clock: inputs[0] }) : inputs[0];
  const words = times(count, () => zero);
  for (const [k, word] of load.entries()) words[word] = inputs[k];
  for (const step of steps) words[step.target] = update(step, words);
  return store.map((word) => words[word]);
}

type Lifting = Program & Pick<LiftingBlock, 'input' | 'shift' | 'accumulatorBits'>;

/** The rounding is part of what the integer transform is, and no longer word would lessen it. */
function stepError({ input, shift, undo }: Lifting, step: LiftingStep): Disturbance | undefined {
  const error = roundingError(input.step, lostBits({ ...step, shift }));
  if (!error) return undefined;
  const { min, max, mean, variance } = error;
  return { ...(undo ? { min: -max, max: -min, mean: -mean, variance } : error), kind: 'approximation' };
}

/** Adds every sum and every word of a program, and returns the words that it stores. */
export function liftedWords(block: Lifting, flow: Flow, inputs: NodeId[]): NodeId[] {
  const { input, shift, accumulatorBits, undo } = block;
  return traced(block, flow, inputs, (step, words) => {
    const total = flow.add({
      label: 'accumulator',
      terms: termsOf(step, words, 2 ** -shift),
      word: { step: input.step / 2 ** shift, bits: accumulatorBits },
    });
    return flow.add({
      label: 'lifted word',
      terms: [
        { from: words[step.target], gain: 1 },
        { from: total, gain: undo ? -1 : 1 },
      ],
      disturbance: stepError(block, step),
      word: { step: input.step, bits: 32 },
    });
  });
}

function liftingFlow(block: LiftingBlock, flow: Flow, inputs: NodeId[]): NodeId[] {
  const word = wordOf(block.output);
  return liftedWords(block, flow, inputs).map((from) =>
    flow.add({ label: 'output', terms: [{ from, gain: 1 }], word }),
  );
}

/** The output has the input's step, in the shorter word if that holds it. Sums get 64 bits once 32 have overflowed. */
function lowerLifting(design: LiftingDesign, context: LowerContext): LiftingBlock | undefined {
  const { input, output, headroom, probe } = context;
  const { steps, shift } = wholeSteps(design.steps, WEIGHT_BITS);
  if (headroom > 1 || steps.some((step) => maxAbs(step.values) > wordRange(32).max)) return undefined;
  const accumulatorBits = headroom > 0 ? 64 : 32;
  const draft = { ...design, input, output, saturate: false, steps, shift, accumulatorBits };
  const range = hull(probe((flow, inputs) => liftingFlow(draft, flow, inputs)));
  const reach = { min: Math.round(range.min / input.step) + 0, max: Math.round(range.max / input.step) };
  const bits = output.bits <= 16 && contains(wordRange(16), reach) ? 16 : 32;
  return { ...draft, output: { ...output, ...reach, bits, step: input.step } };
}

function weightCount({ steps }: Program): number {
  return sum(steps.map((step) => step.at.length));
}

export const lifting: Kernel<LiftingDesign, LiftingBlock> = {
  designSchema,
  blockSchema: z
    .strictObject({
      kernel: z.literal('lifting'),
      ...blockKeys,
      ...programKeys(z.int32()),
      shift: z.number().int().min(0).max(WEIGHT_BITS),
      accumulatorBits: z.literal([32, 64]),
    })
    .refine(
      (block) =>
        isWellFormed(block) && block.load.length === block.input.width && block.store.length === block.output.width,
      'the steps do not match the words of the block',
    ),
  clampsInput: true,
  levels: 1,
  model: { file: 'lifting/model.ts', factory: 'createLifting' },

  ideal: (design, flow, inputs) =>
    traced(design, flow, inputs, (step, words) =>
      flow.add({
        label: 'lifted word',
        terms: [{ from: words[step.target], gain: 1 }, ...termsOf(step, words, design.undo ? -1 : 1)],
      }),
    ).map((from) => flow.add({ label: 'output', terms: [{ from, gain: 1 }] })),

  lower: lowerLifting,
  flow: liftingFlow,
  rate: () => ({ up: 1, down: 1 }),
  cost: (block) => (3 * weightCount(block) + 4 * block.steps.length) * (block.accumulatorBits / 32),
  c: liftingC,
  findings: (_, block) => ({
    figures: [{ label: 'Lifting', value: `${block.steps.length} steps, ${weightCount(block)} weights` }],
  }),
};
