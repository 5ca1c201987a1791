/** Ranges, the error budget and witnesses of a network plan. */

import type { Analysis, Witness } from '../analysis/results.ts';
import type { Processor } from '../kernels/model.ts';
import { analyseRounds, roundsWitnesses } from '../kernels/rounds/analysis.ts';
import { realNetwork } from '../kernels/rounds/program.ts';
import { compileFormula } from '../math/formula.ts';
import { type ExactFilter, exactFilter } from '../math/graph-response.ts';
import { times } from '../math/numbers.ts';
import type { NetworkPlan } from './plan.ts';

export async function exactFilterOf(plan: NetworkPlan): Promise<ExactFilter> {
  return exactFilter(plan.graph, await compileFormula(plan.design.response, ['lambda']));
}

export async function analyseNetwork(
  plan: NetworkPlan,
  exact?: ExactFilter,
): Promise<Analysis & { worstNode: number }> {
  return analyseRounds(plan.block, {
    exact: exact ?? (await exactFilterOf(plan)),
    real: realNetwork(plan.graph, plan.design.program),
    roundsInput: !plan.input.exact,
    saturate: plan.output.saturate ?? false,
  });
}

export async function networkWitnesses(plan: NetworkPlan): Promise<Witness[]> {
  const exact = await exactFilterOf(plan);
  return roundsWitnesses(plan.block, exact, (await analyseNetwork(plan, exact)).worstNode);
}

/** The exact filter on physical readings, snapshot by snapshot. */
export async function networkIdeal(plan: NetworkPlan): Promise<Processor> {
  const { signal } = plan.input;
  const exact = await exactFilterOf(plan);
  return {
    process(values) {
      const all = Float64Array.from(values);
      const snapshot = (n: number): Float64Array => all.subarray(n * signal.width, (n + 1) * signal.width);
      return times(all.length / signal.width, (n) => [...exact.apply(snapshot(n))]).flat();
    },
  };
}
