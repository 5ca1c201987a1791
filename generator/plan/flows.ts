/** The flows of a chain of steps: the integer blocks and their real-valued ideal. */
import type { FlowOutputs } from '../analysis/error.ts';
import { Flow, type NodeId } from '../analysis/flow.ts';
import { simulator } from '../analysis/simulate.ts';
import type { Block, Design, Kernel } from '../kernels/kernel.ts';
import type { Processor } from '../kernels/model.ts';
import { kernelOf } from '../kernels/registry.ts';
import { physicalRange, type Signal } from '../kernels/signal.ts';

export type Builder = (flow: Flow, inputs: NodeId[]) => NodeId[];

export function startFlow(input: Signal): FlowOutputs {
  const flow = Flow.from(input.width, physicalRange(input));
  return { flow, outputs: flow.inputs };
}

/** Runs a builder on all the inputs, or on each by itself for a kernel that is written for one channel. */
export function acrossChannels(kernel: Kernel, build: Builder): Builder {
  return kernel.perChannel ? (flow, inputs) => inputs.flatMap((input) => build(flow, [input])) : build;
}

/** A copy of `chain` with more nodes behind it, which belong to plan step `step`. */
export function extend(chain: FlowOutputs, step: number, build: Builder): FlowOutputs {
  const flow = chain.flow.fork();
  flow.step = step;
  return { flow, outputs: build(flow, [...chain.outputs]) };
}

export function idealBuilder(design: Design): Builder {
  const kernel = kernelOf(design);
  return acrossChannels(kernel, (flow, inputs) => kernel.ideal(design, flow, inputs));
}

export function blockBuilder(block: Block): Builder {
  const kernel = kernelOf(block);
  return acrossChannels(kernel, (flow, inputs) => kernel.flow(block, flow, inputs));
}

/**
 * What the receiving side is handed need not come from the node, so its ranges start afresh from its input's. For
 * packets and indices, the block that gives them their meaning sees to that.
 */
export function received(input: Signal): Builder {
  if (input.packet || input.indices) return (_, inputs) => inputs;
  const limits = physicalRange(input);
  return (flow, inputs) => inputs.map((from) => flow.add({ label: 'received', terms: [{ from, gain: 1 }], limits }));
}

export function idealFlow(input: Signal, designs: readonly Design[]): FlowOutputs {
  return designs.reduce((chain, design, step) => extend(chain, step, idealBuilder(design)), startFlow(input));
}

/** Output samples per input sample. */
export function rateOf({ flow, outputs }: FlowOutputs): number {
  return flow.ticksPerInput / flow.nodes[outputs[0]].period;
}

/** What the model gave for the same input. */
export interface Sent {
  width: number;
  counts: readonly number[];
}

/** The real-valued designs in doubles, on physical values. It shares no integer code with the model. */
export function idealProcessor(input: Signal, designs: readonly Design[], sent?: Sent): Processor {
  let width = input.width;
  const steps = designs.map((design): Processor['process'] => {
    const { flow, outputs } = idealFlow({ ...input, width }, [design]);
    const reference = kernelOf(design).reference?.(design, sent?.width === outputs.length ? sent.counts : undefined);
    width = outputs.length;
    return reference ? (values) => reference.process(values) : simulator(flow, outputs);
  });
  return { process: (values) => steps.reduce<number[]>((signal, step) => step(signal), Array.from(values)) };
}
