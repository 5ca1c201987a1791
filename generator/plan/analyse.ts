/** What can be said of any plan, stream or network. */
import type { Analysis, Witness } from '../analysis/results.ts';
import { CheckError } from '../errors.ts';
import type { Processor } from '../kernels/model.ts';
import { roundedUp, wordRange } from '../math/numbers.ts';
import { idealProcessor } from './flows.ts';
import { followedByLater } from './later.ts';
import { analyseLater } from './later-analysis.ts';
import { analyseNetwork, networkIdeal, networkWitnesses } from './network-analysis.ts';
import { distributedPart } from './network-plan.ts';
import { type Plan, resultSignal, type StreamPlan, stepsThrough } from './plan.ts';
import { analyseStream } from './stream-analysis.ts';
import { streamWitnesses } from './stream-witnesses.ts';

/** The proven ranges and the error budget, worked out afresh from the plan's integers. */
export async function analyse(plan: Plan): Promise<Analysis> {
  if (plan.kind === 'stream') return analyseStream(plan);
  const { ranges, error, residue } = await analyseNetwork(distributedPart(plan));
  return analyseLater(plan, { ranges, error, residue });
}

export async function witnessesOf(plan: Plan): Promise<Witness[]> {
  return plan.kind === 'stream' ? streamWitnesses(plan) : networkWitnesses(distributedPart(plan));
}

function streamIdeal(plan: StreamPlan, counts?: readonly number[]): Processor {
  return idealProcessor(
    plan.input.signal,
    stepsThrough(plan, plan.result).map((step) => step.design),
    counts && { width: resultSignal(plan).width, counts },
  );
}

async function unclampedIdeal(plan: Plan, counts?: readonly number[]): Promise<Processor> {
  if (plan.kind === 'stream') return streamIdeal(plan, counts);
  return followedByLater(plan, await networkIdeal(plan), async (library) => () => streamIdeal(library));
}

/**
 * The real-valued result for physical input. The input is clamped to its range, and rounded to whole counts first if
 * the spec gives its step; with `saturate`, the result is clamped too. Given the model's result as `sent`, a
 * transform that adapts to each sample takes the basis that the model took.
 */
export async function idealOf(plan: Plan, sent?: readonly number[]): Promise<Processor> {
  const ideal = await unclampedIdeal(plan, sent);
  const { signal, range, exact } = plan.input;
  const { bits, step } = resultSignal(plan);
  const within = (value: number, min: number, max: number): number => Math.min(max, Math.max(min, value));
  const prepare = (value: number): number =>
    exact ? within(Math.round(value / signal.step), signal.min, signal.max) * signal.step : within(value, ...range);
  const { min, max } = wordRange(bits);
  return {
    process(values) {
      const result = ideal.process(Array.from(values, prepare));
      return plan.output.saturate ? result.map((value) => within(value, min * step, max * step)) : result;
    },
  };
}

/** Refuses a plan whose code must not ship: one that can overflow, or misses `require.max-error`. */
export function assertSound(plan: Plan, analysis?: Analysis): void {
  const overflow = analysis?.ranges.find((range) => range.overflows);
  if (overflow) {
    const { label, stage, bits, min, max } = overflow;
    throw new CheckError(
      `${plan.name}: the ${label} of stage ${stage + 1} can reach ${min} to ${max}, which overflows what the plan gives it (${bits} bits)`,
    );
  }
  const limit = plan.require['max-error'];
  const bound = analysis ? analysis.error.bound : plan.errorBound;
  if (limit === undefined || bound === null || bound <= limit) return;
  throw new CheckError(
    `${plan.name}: require.max-error is ${limit}, but the best design found proves only ${roundedUp(bound)}; "motegen audit" shows where the error comes from`,
  );
}
