/** Lowers a chain of real-valued blocks: picks the cheapest word lengths and structures that prove the goal. */
import type { ErrorAnalysis, FlowOutputs } from '../analysis/error.ts';
import type { Flow, NodeId } from '../analysis/flow.ts';
import { countsIn, estimateRanges, overflows, proveRanges } from '../analysis/ranges.ts';
import { combinedRms } from '../analysis/results.ts';
import { OptionError } from '../errors.ts';
import type { Block, Design, LowerContext } from '../kernels/kernel.ts';
import { kernelOf } from '../kernels/registry.ts';
import { type Signal, storageBits } from '../kernels/signal.ts';
import { brief, hull, type Interval, peakOf, times, wordRange } from '../math/numbers.ts';
import type { OutputSpec } from '../spec/schema.ts';
import { type Builder, blockBuilder, extend, idealBuilder, idealFlow, rateOf, received, startFlow } from './flows.ts';
import { canWiden, outputFormat } from './formats.ts';
import type { PlanHead, Step } from './plan.ts';
import { errorOf } from './stream-analysis.ts';

export interface PendingStep {
  stage: number;
  design: Design;
  /** Names for the words of this step's output. Without them it inherits its input's if the width is the same. */
  labels?: string[];
}

export interface StreamTask {
  head: PlanHead;
  /** The node's steps, then the receiving side's. */
  steps: PendingStep[];
  nodeSteps: number;
  /** How many steps lead to the design's result. */
  resultSteps: number;
}

/** The knobs of one step. */
interface Choice {
  level: number;
  wide: boolean;
}

/** The first steps of a chain, lowered and free of overflow. */
interface Lowered extends FlowOutputs {
  steps: Step[];
  signal: Signal;
  cost: number;
}

interface Candidate {
  choices: Choice[];
  lowered: Lowered;
  error: ErrorAnalysis;
  /** The error over the goal: 1 or less meets it. */
  excess: number;
}

/** Without `max-error`, the generator's own errors may have this RMS, in output steps. */
const DEFAULT_RMS_STEPS = 1.5;
const MAX_HEADROOM = 4;

class ChainLowering {
  private readonly task: StreamTask;
  private readonly cache = new Map<string, Lowered | undefined>();

  constructor(task: StreamTask) {
    this.task = task;
  }

  /** The spec's `output` applies to the step that gives the result. */
  requestFor(index: number): OutputSpec {
    return index === this.task.resultSteps - 1 ? this.task.head.output : {};
  }

  /** The chain for these choices, one per step from the first; undefined if some step cannot work with them. */
  lower(choices: readonly Choice[]): Lowered | undefined {
    const { signal } = this.task.head.input;
    if (choices.length === 0) return { ...startFlow(signal), steps: [], signal, cost: 0 };
    const key = JSON.stringify(choices);
    if (!this.cache.has(key)) {
      const before = this.lower(choices.slice(0, -1));
      this.cache.set(key, before && this.append(before, choices[choices.length - 1]));
    }
    return this.cache.get(key);
  }

  private append(before: Lowered, { level, wide }: Choice): Lowered | undefined {
    const index = before.steps.length;
    const { stage, design, labels } = this.task.steps[index];
    const { input } = this.task.head;
    const kernel = kernelOf(design);
    const request = this.requestFor(index);
    const base = index === this.task.nodeSteps ? extend(before, index, received(before.signal)) : before;
    const probe = (build: Builder): Interval[] => {
      const { flow, outputs } = extend(base, index, build);
      return estimateRanges(flow, outputs);
    };
    const ideal = probe(idealBuilder(design));
    const range = hull(ideal);
    if (!Number.isFinite(range.min + range.max)) return undefined;
    const keepStep = input.exact && index === this.task.resultSteps - 1;
    const names = labels ?? (ideal.length === before.signal.width ? before.signal.labels : undefined);

    let [headroom, outputHeadroom, saturate] = [0, 0, false];
    while (headroom + outputHeadroom <= MAX_HEADROOM) {
      const format = outputFormat({ ...request, range, input: input.signal, keepStep, wide, headroom: outputHeadroom });
      const context: LowerContext = {
        input: before.signal,
        output: { width: ideal.length, ...format, ...(names && { labels: names }) },
        saturate,
        level,
        headroom,
        probe: (build) => probe((flow, inputs) => build(flow, kernel.perChannel ? [widest(flow, inputs)] : inputs)),
      };
      const draft = kernel.lower(design, context);
      if (!draft) return undefined;
      const chain = extend(base, index, blockBuilder(draft));
      if (!Number.isFinite(proveRanges(chain.flow))) return undefined;
      const failing = [...chain.flow.nodes.keys()].filter((id) => {
        const { word, range: proven, step } = chain.flow.nodes[id];
        return step === index && word && proven && overflows(proven, word);
      });
      if (failing.length === 0) {
        const block = withProvenRange(draft, chain);
        const cost = before.cost + rateOf(before) * (kernel.cost(block) + storageBits(block.output) / 64);
        return { ...chain, steps: [...before.steps, { stage, design, block }], signal: block.output, cost };
      }
      if (!failing.some((id) => chain.outputs.includes(id))) headroom++;
      else if (request.saturate && !saturate) saturate = true;
      else outputHeadroom++;
    }
    return undefined;
  }
}

/** Channels share one block, so the one with the largest range decides its scales. */
function widest(flow: Flow, channels: readonly NodeId[]): NodeId {
  const peak = (id: NodeId): number => peakOf(flow.nodes[id].range ?? { min: 0, max: 0 });
  return channels.reduce((a, b) => (peak(b) > peak(a) ? b : a));
}

/** Outputs that stand for no word, such as the values inside a packet, keep the range that the kernel gave. */
function withProvenRange(block: Block, { flow, outputs }: FlowOutputs): Block {
  const ranges = outputs.flatMap((id) => {
    const { range, word } = flow.nodes[id];
    return range && word ? [countsIn(range, word)] : [];
  });
  if (ranges.length === 0) return block;
  const [proven, limits] = [hull(ranges), wordRange(block.output.bits)];
  const output = { ...block.output, min: Math.max(proven.min, limits.min), max: Math.min(proven.max, limits.max) };
  return { ...block, output };
}

/** Extends `settled` up to step `end`, aiming at the goal for that step's output. */
function search(lowering: ChainLowering, task: StreamTask, settled: Choice[], end: number): Candidate {
  const { input, require } = task.head;
  const ideal = idealFlow(
    input.signal,
    task.steps.slice(0, end).map((step) => step.design),
  );
  const maxError = require['max-error'];
  const optionsFor = (index: number): Choice[] => {
    // Without a stated error the goal is counted in output steps, which a finer output would only make harder.
    const widths = canWiden(lowering.requestFor(index)) && (index < end - 1 || maxError) ? [false, true] : [false];
    return times(kernelOf(task.steps[index].design).levels, (level) => widths.map((wide) => ({ level, wide }))).flat();
  };
  const scores = new Map<Lowered, Candidate>();
  const evaluate = (choices: Choice[]): Candidate[] => {
    const lowered = lowering.lower(choices);
    if (!lowered) return [];
    const known = scores.get(lowered);
    if (known) return [known];
    const error = errorOf(input, lowered, ideal);
    const own = error.terms.filter((term) => term.kind === 'coefficients' || term.kind === 'arithmetic');
    const excess = maxError
      ? (error.bound ?? 0) / maxError
      : combinedRms(own) / (DEFAULT_RMS_STEPS * lowered.signal.step);
    scores.set(lowered, { choices, lowered, error, excess });
    return evaluate(choices);
  };
  /** Takes the first option that works for each step from `prefix` on, trying `hints` first. */
  const complete = (prefix: Choice[], hints: readonly Choice[]): Choice[] | undefined => {
    if (!lowering.lower(prefix)) return undefined;
    if (prefix.length === end) return prefix;
    const options = [...hints.slice(prefix.length, prefix.length + 1), ...optionsFor(prefix.length)];
    const option = options.find((each) => lowering.lower([...prefix, each]));
    return option && complete([...prefix, option], hints);
  };
  const open = times(end - settled.length, (i) => settled.length + i);
  const neighbours = function* ({ choices }: Candidate): Generator<Choice[]> {
    for (const index of open) {
      for (const option of optionsFor(index)) {
        const changed = complete([...choices.slice(0, index), option], choices);
        if (changed) yield changed;
      }
    }
  };

  const finest = [...settled, ...open.map((index) => optionsFor(index).at(-1) as Choice)];
  const start = complete(settled, []) ?? complete(settled, finest);
  if (!start) throw unlowerable(lowering, task, settled, optionsFor);
  let [best] = evaluate(start);
  const cheapest = (a: Candidate, b: Candidate): number => a.lowered.cost - b.lowered.cost || a.excess - b.excess;
  const costOf = (choices: Choice[]): number => lowering.lower(choices)?.cost ?? 0;
  // Climb until the goal is met, trying the cheaper changes first; if that stalls, start again from the finest words.
  while (best.excess > 1) {
    let next = best;
    for (const choices of [...neighbours(best)].sort((a, b) => costOf(a) - costOf(b))) {
      const [candidate] = evaluate(choices);
      if (candidate.excess < 0.98 * next.excess || candidate.excess <= 1) next = candidate;
      if (next.excess <= 1) break;
    }
    const [top] = next === best ? evaluate(complete(settled, finest) ?? start) : [next];
    if (top === best || (top.excess > 1 && top.excess >= 0.98 * best.excess)) return best;
    best = top;
  }
  // Then give back whatever the goal does not need.
  for (let cheaper = [best]; cheaper.length > 0; ) {
    [best] = cheaper.sort(cheapest);
    cheaper =
      best.choices === start
        ? []
        : [...neighbours(best)]
            .filter((c) => costOf(c) < best.lowered.cost)
            .flatMap(evaluate)
            .filter((c) => c.excess <= 1);
  }
  return best;
}

function unlowerable(
  lowering: ChainLowering,
  task: StreamTask,
  settled: Choice[],
  optionsFor: (index: number) => Choice[],
): OptionError {
  const choices = [...settled];
  for (;;) {
    const option = optionsFor(choices.length).find((each) => lowering.lower([...choices, each]));
    if (!option) break;
    choices.push(option);
  }
  const { bits, step } = lowering.requestFor(choices.length);
  const hint = bits !== undefined && step !== undefined ? '; allow the output more bits, or set saturate: true' : '';
  return new OptionError(
    ['stages', task.steps[choices.length].stage],
    `no word lengths up to 64 bits hold this stage without overflow${hint}`,
  );
}

/** Returns the most accurate chain found if none meets the goal. Throws OptionErrors with paths from the spec's root. */
export function lowerStream(task: StreamTask): { steps: Step[]; errorBound: number | null; onGoal: boolean } {
  const lowering = new ChainLowering(task);
  const result = search(lowering, task, [], task.resultSteps);
  const { bits, step } = task.head.output;
  const { signal } = result.lowered;
  if ((bits ?? signal.bits) < signal.bits || (step ?? signal.step) !== signal.step) {
    throw new OptionError(
      'output',
      `this design gives ${signal.bits} bits with a step of ${brief(signal.step, 15)} and cannot give another format`,
    );
  }
  const whole =
    task.steps.length > task.resultSteps ? search(lowering, task, result.choices, task.steps.length) : result;
  return { steps: whole.lowered.steps, errorBound: result.error.bound, onGoal: result.excess <= 1 };
}
