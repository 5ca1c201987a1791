/** From a spec of stream stages to its plan. */
import { OptionError, under } from '../errors.ts';
import type { CoderDesign } from '../methods/coders/context.ts';
import type { StreamMethod } from '../methods/method.ts';
import { codingContext } from './coding-context.ts';
import type { DesignTask } from './context.ts';
import { idealFlow } from './flows.ts';
import { lowerStream, type PendingStep } from './lower-stream.ts';
import { withPacketId } from './packets.ts';
import type { PlanHead, StreamPlan } from './plan.ts';

/** The receiving side undoes the last stages, back to the first one that has no inverse. */
function decoderSteps(designs: readonly CoderDesign[], head: PlanHead): PendingStep[] {
  const final = designs.at(-1)?.final;
  const first = final ? designs.length - 1 : designs.findLastIndex((design) => !design.inverse) + 1;
  const labelsInto = (stage: number): string[] | undefined => {
    const before = designs.slice(0, stage);
    const labels = before.findLast((design) => design.labels)?.labels ?? head.input.signal.labels;
    const forward = before.flatMap((design) => design.forward);
    return labels && labels.length === idealFlow(head.input.signal, forward).outputs.length ? labels : undefined;
  };
  return designs
    .slice(first)
    .map(({ inverse = [] }, i) =>
      inverse.map((design, k) => ({
        stage: first + i,
        design,
        labels: k === inverse.length - 1 && !final ? labelsInto(first + i) : undefined,
      })),
    )
    .reverse()
    .flat();
}

/** Behind a distributed stage, that one counts as a stage that does nothing. */
export async function designStream(task: DesignTask, head: PlanHead): Promise<StreamPlan> {
  const designs: CoderDesign[] = [];
  const forward: PendingStep[] = [];
  for (const [stage, { method, options }] of task.stages.entries()) {
    if (task.behind && stage === 0) {
      designs.push({ forward: [] });
      continue;
    }
    if (designs.at(-1)?.coded) {
      throw new OptionError(['stages', stage], `stage ${stage} turns the signal into a code, so it must be the last`);
    }
    const design: CoderDesign = await under(['stages', stage], () =>
      (method as StreamMethod).design(options, codingContext(task, head, designs)),
    );
    if (designs.at(-1)?.flags && !design.keepsFlags) {
      const allowed = 'only a quantizer or a lossless predictive-coder keeps it';
      throw new OptionError(['stages', stage], `stage ${stage} sends a pattern with its coefficients, and ${allowed}`);
    }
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
  return withPacketId({
    ...head,
    stages,
    errorBound,
    kind: 'stream',
    steps: steps.slice(0, forward.length),
    decoder: steps.slice(forward.length),
    result,
  });
}
