/** What must hold between the parts of a plan, beyond the shape of each. */
import { isDeepStrictEqual } from 'node:util';
import type { KeyPath } from '../errors.ts';
import { kernelOf } from '../kernels/registry.ts';
import type { Signal } from '../kernels/signal.ts';
import { wordRange } from '../math/numbers.ts';
import { LIMITS } from '../spec/limits.ts';
import type { Problem } from '../spec/problems.ts';
import { blockBuilder, extend, idealBuilder, rateOf, startFlow } from './flows.ts';
import { nodesOf } from './later.ts';
import { chainOfNode, nodeResults } from './network-plan.ts';
import type { NetworkPlan, Plan } from './plan.ts';
import { type Chain, chainResult, type Step } from './step.ts';

/** The checks are lazy and stop at the first problem, so each may rely on those before it. */
type Problems = Generator<Problem>;

function isCode({ packet, origin }: Signal): boolean {
  return (packet ?? origin) !== undefined;
}

function* signalProblems({ width, bits, step, min, max, labels }: Signal, path: KeyPath): Problems {
  const word = wordRange(bits);
  if (width > LIMITS.columns) yield { path, message: `it is wider than the limit of ${LIMITS.columns} words` };
  if (min > max || min < word.min || max > word.max) yield { path, message: `min and max do not fit ${bits} bits` };
  if (step < 1e-150 || step > 1e150) yield { path, message: 'the step is beyond all use' };
  if (labels && labels.length !== width) yield { path, message: `${labels.length} labels for ${width} words` };
}

function* followsProblems(signal: Signal, before: Signal, path: KeyPath): Problems {
  const key = (['width', 'bits', 'step', 'min', 'max'] as const).find((name) => signal[name] !== before[name]);
  if (key)
    yield { path: [...path, key], message: `is ${signal[key]}, but the signal that feeds it has ${before[key]}` };
  yield* sharedProblems(signal, before, ['origin', 'packet'], path, 'the signal that feeds it');
}

function* sharedProblems(own: object, other: object, keys: string[], path: KeyPath, otherName: string): Problems {
  const key = keys.find((name) => !isDeepStrictEqual(Reflect.get(own, name), Reflect.get(other, name)));
  if (key) yield { path: [...path, key], message: `differs from that of ${otherName}` };
}

/** The kernels that read a code, each with the one that writes it. */
const WRITERS: Record<string, string> = { unpack: 'pack', unshape: 'shape', collect: 'describe' };

function* readerProblems({ block, stage }: Step, steps: readonly Step[], path: KeyPath): Problems {
  const writer = steps.find((step) => step.stage === stage && step.block.kernel === WRITERS[block.kernel]);
  if (writer) yield* sharedProblems(block, writer.block, ['code', 'codes'], [...path, 'block'], 'the encoder');
}

/**
 * The flows of a block and of its design show whether their tables fit their signals. Inside a code, a flow carries the
 * words that were coded, and not the bytes or pieces that stand for them; `carried` is how many.
 */
function* stepProblems({ design, block }: Step, carried: number, path: KeyPath): Problems {
  if (design.kernel !== block.kernel) yield { path, message: 'its design and its block name different kernels' };
  if ('channels' in design && 'channels' in block)
    yield* sharedProblems(block, design, ['channels'], [...path, 'block'], 'its design');
  if (kernelOf(block).fits?.(design, block) === false) yield { path, message: 'its block does not fit its design' };
  const { input, output } = block;
  const start = startFlow({ ...input, width: kernelOf(block).perChannel ? 1 : carried });
  try {
    const [ideal, integer] = [idealBuilder(design), blockBuilder(block)].map((build) => extend(start, 0, build));
    const width = (integer.outputs.length * carried) / start.outputs.length;
    if (width !== output.width && !isCode(output))
      yield { path, message: `its block gives ${width} words, not ${output.width}` };
    if (ideal.outputs.length !== integer.outputs.length || rateOf(ideal) !== rateOf(integer)) {
      yield { path, message: 'its design and its block differ in width or rate' };
    }
  } catch (error) {
    yield { path, message: `its tables do not fit together (${(error as Error).message})` };
  }
}

function* chainProblems(chain: Chain, input: Signal, stages: number, root: KeyPath = []): Problems {
  if (chain.result === 'decoder' && chain.decoder.length === 0)
    yield { path: [...root, 'result'], message: 'there is no decoder' };
  let signal = input;
  let carried = signal.width;
  for (const side of ['steps', 'decoder'] as const) {
    for (const [index, step] of chain[side].entries()) {
      const path = [...root, side, index];
      if (step.stage >= stages) yield { path: [...path, 'stage'], message: 'there is no such stage' };
      yield* signalProblems(step.block.input, [...path, 'block', 'input']);
      yield* followsProblems(step.block.input, signal, [...path, 'block', 'input']);
      yield* signalProblems(step.block.output, [...path, 'block', 'output']);
      yield* stepProblems(step, carried, path);
      yield* readerProblems(step, chain.steps, path);
      signal = step.block.output;
      if (!isCode(signal)) carried = signal.width;
    }
  }
}

function* networkProblems({ input, graph, block }: NetworkPlan): Problems {
  yield* followsProblems(block.input, input.signal, ['block', 'input']);
  yield* signalProblems(block.output, ['block', 'output']);
  const lists = [input.signal.labels, block.nodes.map((node) => node.id)];
  if (new Set(graph.ids).size < graph.ids.length || !lists.every((ids) => isDeepStrictEqual(ids, graph.ids))) {
    yield { path: ['graph', 'ids'], message: 'these are not the distinct ids that the input and the block have' };
  }
  if (graph.positions && graph.positions.length !== graph.ids.length) {
    yield { path: ['graph', 'positions'], message: 'there must be one per node' };
  }
  if (block.output.width % graph.ids.length !== 0)
    yield { path: ['block', 'output'], message: 'its width does not suit the nodes' };
  const hears = block.nodes.map((node) => new Set(node.neighbours));
  for (const [index, { neighbours }] of block.nodes.entries()) {
    if (
      hears[index].size === neighbours.length &&
      neighbours.every((other) => other !== index && hears[other].has(index))
    )
      continue;
    yield {
      path: ['block', 'nodes', index, 'neighbours'],
      message: 'each must be another node, once, that lists this one too',
    };
  }
}

function* laterProblems(plan: NetworkPlan): Problems {
  const { later, block, stages } = plan;
  if (!later) return;
  for (const [index, chain] of later.nodes.entries()) {
    const path = ['later', 'nodes', index];
    const [node] = nodesOf(plan, chain);
    if (node === undefined) yield { path, message: 'no node runs it' };
    yield* chainProblems(chain, { ...block.output, width: block.nodes[node].offsets.length }, stages.length, path);
    if (chainResult(chain).step !== chainResult(later.nodes[0]).step)
      yield { path, message: 'its result has another step than the first chain' };
  }
  const idle = block.nodes.find(({ offsets }, node) => offsets.length > 0 && !chainOfNode(plan, node));
  if (idle && later.nodes.length > 0) yield { path: ['later', 'nodes'], message: `none is for node "${idle.id}"` };
  if (later.sink) yield* chainProblems(later.sink, nodeResults(plan), stages.length, ['later', 'sink']);
}

function* planProblems(plan: Plan): Problems {
  const { signal, range, perNode } = plan.input;
  yield* signalProblems(signal, ['input', 'signal']);
  const off = [signal.min, signal.max].some((counts, end) => Math.abs(range[end] / signal.step - counts) > 1);
  if (off || range[0] >= range[1]) yield { path: ['input', 'range'], message: 'it is not the range of input.signal' };
  if (perNode && !signal.labels) yield { path: ['input', 'signal', 'labels'], message: 'the node ids are missing' };
  if (plan.kind === 'stream') return yield* chainProblems(plan, signal, plan.stages.length);
  yield* networkProblems(plan);
  yield* laterProblems(plan);
}

/** The first way in which a well-shaped plan contradicts itself. */
export function inconsistencyOf(plan: Plan): Problem | undefined {
  const [first] = planProblems(plan);
  return first;
}
