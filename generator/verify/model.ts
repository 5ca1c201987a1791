/** Loads an emitted model file, so that what is tested and run is the very text that users get. */
import type { Files } from '../emit/common.ts';
import { modelPath, modelSource } from '../emit/model.ts';
import { CheckError } from '../errors.ts';
import type { Processor } from '../kernels/model.ts';
import { splitPackets } from '../kernels/packet/frame-model.ts';
import type { Conditions, FrameListener, Network } from '../kernels/rounds/model.ts';
import type { NetworkNode } from '../kernels/rounds/node-model.ts';
import { followedByLater, type Starter } from '../plan/later.ts';
import { packetFormatOf } from '../plan/packets.ts';
import type { Plan, Side, StreamPlan } from '../plan/plan.ts';

interface ModelBase {
  planHash: string;
  toCounts(value: number): number;
}

export interface StreamModel extends ModelBase {
  createModel(): Processor;
  createDecoder(): Processor;
}

export interface NetworkModel extends ModelBase {
  createNode(id: string): NetworkNode;
  createNetwork(conditions?: Conditions): Network;
  synthesize(bands: readonly number[], threshold: number): number;
  runNetwork(readings: ArrayLike<number>, listener?: FrameListener): number[];
}

export type ModelOf<P extends Plan> = P extends StreamPlan ? StreamModel : NetworkModel;

/** From `files`, or else freshly emitted. */
export async function loadModel<P extends Plan>(plan: P, files?: Files): Promise<ModelOf<P>> {
  const source = files?.get(modelPath(plan)) ?? modelSource(plan);
  const { transform } = await import('sucrase');
  const exports = {};
  try {
    const { code } = transform(source, { transforms: ['typescript', 'imports'], disableESTransforms: true });
    new Function('exports', code)(exports);
  } catch (error) {
    throw new CheckError(`${plan.name}.model.ts does not load: ${(error as Error).message}`);
  }
  return exports as ModelOf<P>;
}

export function sideProcessor(model: StreamModel, side: Side): Processor {
  return side === 'node' ? model.createModel() : model.createDecoder();
}

/** Flushes until nothing is left, since a design with several streams of packets gives one a call. */
export function drain(processor: Processor): number[] {
  const pieces: number[][] = [];
  for (let piece = processor.flush?.(); piece?.length; piece = processor.flush?.()) pieces.push(piece);
  return pieces.flat();
}

/** All that a processor makes of an input that ends here. */
export function processAll(processor: Processor, input: ArrayLike<number>): number[] {
  return processor.process(input).concat(drain(processor));
}

function resultOf(plan: StreamPlan, model: StreamModel): Processor {
  const node = model.createModel();
  if (plan.result === 'node') return node;
  const decoder = model.createDecoder();
  const decode = packetFormatOf(plan)
    ? (bytes: number[]) => splitPackets(bytes).flatMap((packet) => decoder.process(packet))
    : (words: number[]) => decoder.process(words);
  return { process: (counts) => decode(node.process(counts)), flush: () => decode(drain(node)) };
}

export const startModel: Starter = async (plan) => {
  const model = await loadModel(plan);
  return () => resultOf(plan, model);
};

/** The whole design, from input counts to the counts of its result. A network needs whole batches until its last call. */
export async function resultProcessor(plan: Plan): Promise<Processor> {
  if (plan.kind === 'stream') return (await startModel(plan))();
  return followedByLater(plan, (await loadModel(plan)).createNetwork(), startModel);
}
