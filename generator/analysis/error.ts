/** Bounds the difference between an integer design and its real-valued ideal, source by source. */
import { type Interval, lcm, peakOf, sum } from '../math/numbers.ts';
import type { Disturbance, Flow, NodeId } from './flow.ts';
import { proveRanges } from './ranges.ts';
import { budgetOf, type ErrorBudget, type ErrorTerm } from './results.ts';
import { Walker } from './sensitivity.ts';

export interface FlowOutputs {
  flow: Flow;
  outputs: readonly NodeId[];
}

export interface ErrorProblem {
  actual: FlowOutputs;
  ideal: FlowOutputs;
  /** The error of turning the physical input into counts, if the ideal starts from the physical input. */
  inputRounding?: Disturbance;
}

/** The weights of one output value on the inputs. Entry `age * width + word` is for the sample `age` before `latest`. */
export interface InputWeights {
  latest: number;
  weights: number[];
}

export interface ErrorAnalysis extends ErrorBudget {
  /** The largest error that the roundings alone can cause. */
  roundingBound: number;
  /** The output value with the largest bound: how its error depends on the input, actual minus ideal. */
  worst: InputWeights;
}

/** One source's effect on one output value. */
class Share implements Interval {
  min = 0;
  max = 0;
  mean = 0;
  variance = 0;

  /** Zero counts as a value of every source, since that is what it was before reset. */
  add(weight: number, source: Disturbance): void {
    const [a, b] = [weight * source.min, weight * source.max];
    this.min += Math.min(a, b, 0);
    this.max += Math.max(a, b, 0);
    this.mean += weight * source.mean;
    this.variance += weight * weight * source.variance;
  }
}

type Source = Pick<ErrorTerm, 'kind' | 'stage' | 'label'>;

const INPUT: Source = { kind: 'input', stage: -1, label: 'input rounding' };
const COEFFICIENTS: Source = { kind: 'coefficients', stage: -1, label: 'coefficient rounding' };

/** The sources in a flow, merged by step and label after the two that every design has, and each node's among them. */
function listSources(flow: Flow): { sources: Source[]; sourceOf: number[] } {
  const sources = [INPUT, COEFFICIENTS];
  const known = new Map<string, number>();
  const sourceOf = flow.nodes.map(({ disturbance, step, label }) => {
    if (!disturbance || disturbance.kind === 'signal') return -1;
    const index = known.get(`${step} ${label}`) ?? sources.push({ kind: disturbance.kind, stage: step, label }) - 1;
    known.set(`${step} ${label}`, index);
    return index;
  });
  return { sources, sourceOf };
}

/** Adds `sign` times each input weight to `into`. Inputs are the first nodes of a flow. */
function inputCollector(flow: Flow, into: InputWeights, sign: number) {
  const width = flow.inputs.length;
  return (id: NodeId, tick: number, weight: number): void => {
    const at = (into.latest - tick / flow.ticksPerInput) * width + id;
    while (into.weights.length <= at) into.weights.push(0);
    into.weights[at] += sign * weight;
  };
}

/** The `stage` of each term is the index of a plan step. Both flows must fire their outputs at the same times. */
export function analyseError({ actual, ideal, inputRounding }: ErrorProblem): ErrorAnalysis {
  const [actualPeak, idealPeak] = [proveRanges(actual.flow), proveRanges(ideal.flow)];
  const [actualWalker, idealWalker] = [new Walker(actual.flow, false), new Walker(ideal.flow, false)];
  const { sources, sourceOf } = listSources(actual.flow);
  const { nodes, inputs, ticksPerInput } = actual.flow;
  const signal = nodes[inputs[0]].disturbance as Disturbance;
  const terms = sources.map((source): ErrorTerm => ({ ...source, bound: 0, rms: 0, bias: 0 }));
  const result = { largest: -1, roundingBound: 0, worst: { latest: 0, weights: [0] }, count: 0, power: 0 };
  let opaque = false;

  const analyseValue = (word: number, firing: number): void => {
    const [node, idealNode] = [nodes[actual.outputs[word]], ideal.flow.nodes[ideal.outputs[word]]];
    const tick = node.start + firing * node.period;
    const shares = sources.map(() => new Share());
    const difference: InputWeights = { latest: Math.floor(tick / ticksPerInput), weights: [] };
    const [addActual, addIdeal] = [
      inputCollector(actual.flow, difference, 1),
      inputCollector(ideal.flow, difference, -1),
    ];

    const actualResidual = actualWalker.walk(actual.outputs[word], tick, (id, now, weight) => {
      opaque ||= nodes[id].opaque === true;
      if (id < inputs.length) addActual(id, now, weight);
      else if (sourceOf[id] >= 0) shares[sourceOf[id]].add(weight, nodes[id].disturbance as Disturbance);
    });
    const idealTick = idealNode.start + firing * idealNode.period;
    const idealResidual = idealWalker.walk(ideal.outputs[word], idealTick, (id, now, weight) => {
      opaque ||= ideal.flow.nodes[id].opaque === true;
      if (id >= inputs.length) return;
      addIdeal(id, now, weight);
      if (inputRounding) shares[0].add(weight, inputRounding);
    });
    for (const weight of difference.weights) shares[1].add(weight, signal);
    // What the walks left out; the ideal's physical input can lie half a step beyond the counts.
    const slack = actualResidual * actualPeak + 2 * idealResidual * idealPeak + 1e-8 * peakOf(shares[1]);
    shares[1].min -= slack;
    shares[1].max += slack;

    const [below, above] = [-sum(shares.map((share) => share.min)), sum(shares.map((share) => share.max))];
    const isWorst = !(Math.max(below, above) <= result.largest);
    if (isWorst) Object.assign(result, { largest: Math.max(below, above), worst: difference });
    shares.forEach((share, i) => {
      if (isWorst) terms[i].bound = (above >= below ? share.max : -share.min) * (1 + 1e-8);
      terms[i].rms += share.variance + share.mean ** 2;
      terms[i].bias += share.mean;
    });
    const roundings = shares.slice(2);
    const rounding = Math.max(-sum(roundings.map((share) => share.min)), sum(roundings.map((share) => share.max)));
    result.roundingBound = Math.max(result.roundingBound, rounding + slack);
    result.power += sum(shares.map((share) => share.variance)) + sum(shares.map((share) => share.mean)) ** 2;
    result.count++;
  };

  actual.outputs.forEach((output, word) => {
    const firings = lcm(actualWalker.phases(output).length, idealWalker.phases(ideal.outputs[word]).length);
    for (let firing = 0; firing < firings; firing++) analyseValue(word, firing);
  });

  const { roundingBound, worst, count, power } = result;
  const averaged = terms.map((term) => ({ ...term, rms: Math.sqrt(term.rms / count), bias: term.bias / count }));
  if (opaque) return { bound: null, predictedRms: null, bias: null, terms: [], roundingBound, worst };
  const present = averaged.filter((term) => term.bound > 0 || term.rms > 0);
  return { ...budgetOf(present), predictedRms: Math.sqrt(power / count), roundingBound, worst };
}
