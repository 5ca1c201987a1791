/** Errors found by running the model beside the real-valued ideal. */
import { countsOf } from '../kernels/model.ts';
import { maxAbs, sum } from '../math/numbers.ts';
import { idealOf } from '../plan/analyse.ts';
import { type Plan, resultSignal } from '../plan/plan.ts';
import { resultProcessor } from '../verify/model.ts';

export interface Observation {
  /** Interleaved, in physical units. `errors` is the model less the ideal. */
  ideal: number[];
  errors: number[];
  max: number;
  rms: number;
  mean: number;
}

/** Runs physical input through both, from reset. */
export async function observe(plan: Plan, input: readonly number[]): Promise<Observation> {
  const { step } = resultSignal(plan);
  const actual = (await resultProcessor(plan)).process(input.map((value) => countsOf(value, plan.input.signal)));
  const ideal = (await idealOf(plan)).process(input).slice(0, actual.length);
  const errors = ideal.map((value, at) => actual[at] * step - value);
  const count = Math.max(1, errors.length);
  return {
    ideal,
    errors,
    max: maxAbs(errors),
    rms: Math.sqrt(sum(errors.map((error) => error ** 2)) / count),
    mean: sum(errors) / count,
  };
}
