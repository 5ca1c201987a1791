/** The `run` command as a function: a recording through the model, or through the C on a target. */
import { emit } from '../emit/emit.ts';
import { CheckError, InputError } from '../errors.ts';
import { countsOf } from '../kernels/model.ts';
import { times } from '../math/numbers.ts';
import { type Plan, resultSignal } from '../plan/plan.ts';
import type { Project } from '../plan/project.ts';
import { findTarget } from '../spec/targets.ts';
import { resultProcessor } from './model.ts';

export interface RunOptions {
  /** `model`, or a target. On a target, every value is also compared with the model's, and a difference is an error. */
  on?: string;
}

export interface RunResult {
  columns: string[];
  /** In physical units, sample by sample, one value per column. */
  values: number[];
}

export function columnsOf(plan: Plan): string[] {
  const { width, labels } = resultSignal(plan);
  return labels ?? (width === 1 ? [plan.name] : times(width, (word) => `${plan.name}_${word}`));
}

/** `input` is in physical units, sample by sample, with one value per channel or node. */
export async function run(
  { plan }: Project,
  input: ArrayLike<number>,
  { on = 'model' }: RunOptions = {},
): Promise<RunResult> {
  const { signal } = plan.input;
  if (input.length % signal.width !== 0)
    throw new InputError(`each sample needs ${signal.width} values, but there are ${input.length} in all`);
  const counts = Array.from(input, (value, at) => {
    if (Number.isNaN(value)) throw new InputError(`input value ${at} is not a number`);
    return countsOf(value, signal);
  });
  if (on !== 'model') {
    const { compare } = await import('./differential.ts');
    const target = findTarget(on);
    const { failure } = await compare({
      plan,
      target,
      files: emit(plan, target),
      vectors: [{ name: 'input', input: counts }],
    });
    if (failure) throw new CheckError(`${on}: ${failure.message}`);
  }
  const { step } = resultSignal(plan);
  return {
    columns: columnsOf(plan),
    values: (await resultProcessor(plan)).process(counts).map((value) => value * step),
  };
}
