import { OptionError, under } from '../errors.ts';
import type { StreamDesign, StreamMethod } from '../methods/method.ts';
import { contextAfter, type DesignTask, headOf } from './context.ts';
import { designNetwork } from './design-network.ts';
import { lowerStream, type PendingStep } from './lower-stream.ts';
import type { Plan, PlanHead, StreamPlan } from './plan.ts';

/** The receiving side undoes the last stages, back to the first one that has no inverse. */
function decoderSteps(designs: readonly StreamDesign[], head: PlanHead): PendingStep[] {
  const first = designs.findLastIndex((design) => !design.inverse) + 1;
  const coder = designs.findIndex((design) => design.coded);
  if (coder >= 0 && coder < first) {
    throw new OptionError(
      ['stages', first - 1],
      `a decoder cannot undo this stage, so it must come before stage ${coder + 1}`,
    );
  }
  const labelsInto = (stage: number): string[] | undefined =>
    designs.slice(0, stage).findLast((design) => design.labels)?.labels ?? head.input.signal.labels;
  return designs
    .slice(first)
    .map(({ inverse = [] }, i) =>
      inverse.map((design, k) => ({
        stage: first + i,
        design,
        labels: k === inverse.length - 1 ? labelsInto(first + i) : undefined,
      })),
    )
    .reverse()
    .flat();
}

async function designStream(task: DesignTask, head: PlanHead): Promise<StreamPlan> {
  const designs: StreamDesign[] = [];
  const forward: PendingStep[] = [];
  for (const [stage, { method, options }] of task.stages.entries()) {
    const design = await under(['stages', stage], () =>
      (method as StreamMethod).design(options, contextAfter(task, head, forward)),
    );
    designs.push(design);
    forward.push(...design.forward.map((each) => ({ stage, design: each })));
    forward[forward.length - 1].labels = design.labels;
  }
  const pending = [...forward, ...decoderSteps(designs, head)];
  const result = designs.some((design) => design.coded) ? 'decoder' : 'node';
  const resultSteps = result === 'node' ? forward.length : pending.length;
  const { steps, errorBound, onGoal } = lowerStream({ head, steps: pending, nodeSteps: forward.length, resultSteps });
  if (!onGoal && head.require['max-error'] === undefined) {
    task.reporter.warn('even the widest words leave an RMS error above one output step; the audit gives the figure');
  }
  const stages = task.stages.map(({ type }, stage) => ({ type, figures: designs[stage].figures ?? [] }));
  return {
    ...head,
    stages,
    errorBound,
    kind: 'stream',
    steps: steps.slice(0, forward.length),
    decoder: steps.slice(forward.length),
    result,
  };
}

/** Throws OptionErrors with paths from the spec's root. */
export async function designPlan(task: DesignTask): Promise<Plan> {
  const head = await headOf(task);
  return task.stages.some(({ method }) => method.kind === 'network')
    ? designNetwork(task, head)
    : designStream(task, head);
}
