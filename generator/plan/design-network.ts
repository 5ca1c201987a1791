/** From a spec with a distributed stage to its plan. */
import { OptionError, under } from '../errors.ts';
import { periodOf } from '../kernels/rounds/linear.ts';
import type { NetworkDesign } from '../kernels/rounds/program.ts';
import type { Graph } from '../math/graph.ts';
import { contextAfter, type DesignTask } from './context.ts';
import { lowerNetwork } from './lower-network.ts';
import type { Loss } from './network-plan.ts';
import type { NetworkPlan, PlanHead } from './plan.ts';

/** How many snapshots share a frame. A program with a period or a state leaves no choice. */
function batchOf(design: NetworkDesign, wanted: number): number {
  const program = design.program(design.orders[0]);
  const needed =
    program.kept.length > 0 || program.bank?.stream ? 1 : periodOf(program) > 1 ? periodOf(program) : wanted;
  if (wanted === 1 || wanted === needed) return needed;
  const reason =
    needed === 1 ? 'each snapshot builds on the one before' : `the stage's block of ${needed} shares each frame`;
  throw new OptionError(['network', 'snapshots'], `cannot be set here, since ${reason}`);
}

/** A file of delivery rates may name further nodes and links. */
function lossOf({ spec, sources, reporter }: DesignTask, graph: Graph): Loss | undefined {
  const loss = spec.network?.loss;
  if (typeof loss !== 'object') return loss;
  const measured = sources.deliveries(loss.delivery);
  const key = (ids: readonly string[], from: number, to: number): string => JSON.stringify([ids[from], ids[to]]);
  const deliveries = new Map(measured.edges.map(([from, to, weight]) => [key(measured.ids, from, to), weight]));
  const impossible = measured.edges.find(([, , weight]) => weight > 1);
  if (impossible) {
    const [from, to, weight] = impossible;
    throw new OptionError(
      'delivery',
      `the rate from "${measured.ids[from]}" to "${measured.ids[to]}" is ${weight}, but a chance is at most 1`,
    );
  }
  const directions = graph.edges.flatMap(([a, b]) => [
    [a, b],
    [b, a],
  ]);
  const unlisted = directions.filter(([from, to]) => !deliveries.has(key(graph.ids, from, to))).length;
  if (unlisted > 0)
    reporter.warn(`${loss.delivery}: ${unlisted} directions of links are not listed, and are simulated as dead`);
  return directions.map(([from, to]) => [from, to, 1 - (deliveries.get(key(graph.ids, from, to)) ?? 0)]);
}

export async function designNetwork(task: DesignTask, head: PlanHead): Promise<NetworkPlan> {
  const [{ type, method, options }] = task.stages;
  if (method.kind === 'stream' || task.stages.length > 1)
    throw new OptionError('stages', 'a distributed stage must be the only stage');

  const context = contextAfter(task, head, []);
  const design = await under(['stages', 0], () => method.design(options, context));
  const snapshots = batchOf(design, task.spec.network?.snapshots ?? 1);
  const graph = context.graph();
  const loss = await under(['network', 'loss'], () => lossOf(task, graph));
  return { ...(await lowerNetwork({ head, graph, design, snapshots, reporter: task.reporter }, type)), loss };
}
