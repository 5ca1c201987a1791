/** When a design's outputs appear. */
import { idealFlow } from './flows.ts';
import { type Plan, stepsThrough } from './plan.ts';

/** For each sample of the result, the index of the latest input sample that it can depend on. */
export function inputIndexOf(plan: Plan): (output: number) => number {
  if (plan.kind === 'network') return (output) => output;
  const { flow, outputs } = idealFlow(
    plan.input.signal,
    stepsThrough(plan, plan.result).map((step) => step.design),
  );
  const { start, period } = flow.nodes[outputs[0]];
  return (output) => Math.floor((start + output * period) / flow.ticksPerInput);
}
