/** Lowers a stream design: picks the cheapest word lengths and structures that prove the goal. */
import { OptionError } from '../errors.ts';
import { brief } from '../math/numbers.ts';
import { chooseLevels } from './choose-levels.ts';
import { Chain, type StreamTask } from './lower-chain.ts';
import type { Step } from './plan.ts';

export type { PendingStep, StreamTask } from './lower-chain.ts';

/** Returns the most accurate chain found if none meets the goal. Throws OptionErrors with paths from the spec's root. */
export function lowerStream(task: StreamTask): { steps: Step[]; errorBound: number | null; onGoal: boolean } {
  const { chain, errorBound, onGoal } = chooseLevels(Chain.empty(task), task.resultSteps);
  const { bits, step } = task.head.output;
  const { signal } = chain;
  if ((bits ?? signal.bits) < signal.bits || (step ?? signal.step) !== signal.step) {
    throw new OptionError(
      'output',
      `this design gives ${signal.bits} bits with a step of ${brief(signal.step, 15)} and cannot give another format`,
    );
  }
  const whole = task.steps.length > task.resultSteps ? chooseLevels(chain, task.steps.length).chain : chain;
  return { steps: whole.steps, errorBound, onGoal };
}
