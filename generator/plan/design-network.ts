/** From a spec with a distributed stage to its plan. */
import { OptionError, under } from '../errors.ts';
import { contextAfter, type DesignTask } from './context.ts';
import { lowerNetwork } from './lower-network.ts';
import type { NetworkPlan, PlanHead } from './plan.ts';

export async function designNetwork(task: DesignTask, head: PlanHead): Promise<NetworkPlan> {
  const [{ type, method, options }] = task.stages;
  if (method.kind === 'stream' || task.stages.length > 1)
    throw new OptionError('stages', 'a distributed stage must be the only stage');

  const context = contextAfter(task, head, []);
  const design = await under(['stages', 0], () => method.design(options, context));
  const snapshots = task.spec.network?.snapshots ?? 1;
  return lowerNetwork({
    head,
    stages: [{ type, figures: [] }],
    graph: context.graph(),
    design,
    snapshots,
    reporter: task.reporter,
  });
}
