/** Ranges, the error budget and witnesses of a stream plan, from its integers alone. */
import { analyseError, type ErrorAnalysis, type FlowOutputs } from '../analysis/error.ts';
import { uniformDisturbance } from '../analysis/flow.ts';
import { countsIn, overflows, proveRanges } from '../analysis/ranges.ts';
import type { Analysis, SignalRange, Witness } from '../analysis/results.ts';
import { Walker } from '../analysis/sensitivity.ts';
import { cycleOf, extremeInput, weightsOf } from '../analysis/witness.ts';
import { contains, hull, peakOf, wordRange } from '../math/numbers.ts';
import { blockBuilder, extend, idealFlow, received, startFlow } from './flows.ts';
import { type PlanInput, type Side, type Step, type StreamPlan, stepsThrough } from './plan.ts';

export function errorOf(input: PlanInput, actual: FlowOutputs, ideal: FlowOutputs): ErrorAnalysis {
  const half = input.signal.step / 2;
  const inputRounding = input.exact ? undefined : uniformDisturbance('input', { min: -half, max: half });
  return analyseError({ actual, ideal, inputRounding });
}

/** The integer flow after each step of the plan, with its ranges proven. */
export function actualFlows(plan: StreamPlan): FlowOutputs[] {
  let chain = startFlow(plan.input.signal);
  return stepsThrough(plan, 'decoder').map(({ block }, step) => {
    if (step === plan.steps.length) chain = extend(chain, step, received(block.input));
    chain = extend(chain, step, blockBuilder(block));
    proveRanges(chain.flow);
    return chain;
  });
}

/** The nodes that stand for words, grouped by step and label. */
function wordGroups({ flow }: FlowOutputs): number[][] {
  const groups = new Map<string, number[]>();
  flow.nodes.forEach(({ word, step, label }, id) => {
    if (word) groups.set(`${step} ${label}`, [...(groups.get(`${step} ${label}`) ?? []), id]);
  });
  return [...groups.values()];
}

/** Labels are made distinct where one stage has several steps. */
function placeOf(
  steps: readonly Step[],
  nodeSteps: number,
  step: number,
  label: string,
): { stage: number; label: string } {
  if (step < 0) return { stage: -1, label };
  const { stage, block } = steps[step];
  const siblings = [...steps.keys()].filter((i) => steps[i].stage === stage && i < nodeSteps === step < nodeSteps);
  const side = step < nodeSteps ? '' : 'decoder ';
  return {
    stage,
    label: siblings.length > 1 ? `${side}${block.kernel} ${siblings.indexOf(step) + 1} ${label}` : side + label,
  };
}

function rangesOf(plan: StreamPlan, flows: readonly FlowOutputs[]): SignalRange[] {
  const steps = stepsThrough(plan, 'decoder');
  const whole = flows[flows.length - 1];
  const { min, max, step, bits } = plan.input.signal;
  const words = wordGroups(whole).flatMap((ids): SignalRange[] => {
    const members = ids.flatMap((id) => {
      const { range, word, step: index, label } = whole.flow.nodes[id];
      if (!range || !word) return [];
      const counts = countsIn(range, word);
      // Later blocks are sized for the range that the plan claims for this output, so that has to hold too.
      const claimed = flows[index].outputs.includes(id) && !word.saturates ? steps[index].block.output : counts;
      const failed = overflows(range, word) || !contains(claimed, counts);
      const fill = peakOf(counts) / -wordRange(word.bits).min;
      return [{ place: placeOf(steps, plan.steps.length, index, label), word, counts, failed, fill }];
    });
    const { place, word } = members.reduce((a, b) => (b.fill > a.fill ? b : a));
    const alike = members.filter((member) => member.word.step === word.step && member.word.bits === word.bits);
    const { saturates = false } = word;
    return [
      { ...place, ...hull(alike.map((m) => m.counts)), ...word, saturates, overflows: members.some((m) => m.failed) },
    ];
  });
  return [{ stage: -1, label: 'input', min, max, step, bits, saturates: true, overflows: false }, ...words];
}

export function streamRanges(plan: StreamPlan): SignalRange[] {
  return rangesOf(plan, actualFlows(plan));
}

function errorAt(plan: StreamPlan, flows: readonly FlowOutputs[], side: Side): ErrorAnalysis {
  const designs = stepsThrough(plan, side).map((step) => step.design);
  return errorOf(plan.input, flows[designs.length - 1], idealFlow(plan.input.signal, designs));
}

/** The error is that of the design's result, unless `side` asks for the other one. */
export function analyseStream(plan: StreamPlan, side: Side = plan.result): Analysis {
  const flows = actualFlows(plan);
  const steps = stepsThrough(plan, 'decoder');
  const { bound, predictedRms, bias, terms, roundingBound } = errorAt(plan, flows, side);
  const placed = terms.map((term) => ({ ...term, ...placeOf(steps, plan.steps.length, term.stage, term.label) }));
  const { step } = steps[stepsThrough(plan, side).length - 1].block.output;
  return {
    ranges: rangesOf(plan, flows),
    error: { bound, predictedRms, bias, terms: placed },
    residue: bound === null ? null : Math.floor(roundingBound / step) * step,
  };
}

/** Inputs that drive each word on the node to both ends of its range, and the error both ways. */
export function streamWitnesses(plan: StreamPlan): Witness[] {
  const flows = actualFlows(plan);
  const onNode = flows[plan.steps.length - 1];
  const { flow } = onNode;
  const walker = new Walker(flow, false);
  const { signal } = plan.input;
  const shape = { width: signal.width, counts: signal, cycle: cycleOf(flows[flows.length - 1].flow) };
  const witnesses = wordGroups(onNode).flatMap((ids) => {
    const fill = (id: number): number => {
      const { range, word } = flow.nodes[id];
      return range && word ? peakOf(range) / word.step / 2 ** word.bits : 0;
    };
    const node = ids.reduce((a, b) => (fill(b) > fill(a) ? b : a));
    const weights = weightsOf(flow, walker, node);
    if (weights.weights.length === 0) return [];
    const aim = placeOf(plan.steps, plan.steps.length, flow.nodes[node].step, flow.nodes[node].label);
    return ([1, -1] as const).map((direction): Witness => {
      const label = `${direction > 0 ? 'highest' : 'lowest'} ${aim.label} of stage ${aim.stage + 1}`;
      return { label, aim, input: extremeInput(weights, direction, shape) };
    });
  });
  const { worst } = errorAt(plan, flows, plan.result);
  const errors = ([1, -1] as const).map((direction): Witness => {
    const label = `${direction > 0 ? 'highest' : 'lowest'} error`;
    return { label, aim: 'error', input: extremeInput(worst, direction, shape) };
  });
  return [...witnesses, ...errors];
}
