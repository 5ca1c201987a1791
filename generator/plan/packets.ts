/** What a plan says about its packets. */
import type { PacketFormat } from '../kernels/model.ts';
import { kernelOf } from '../kernels/registry.ts';
import type { Signal } from '../kernels/signal.ts';
import { hashOf, type Plan, portsOf, type Step, type StreamPlan } from './plan.ts';

/** Undefined unless the node's output is packets. */
export function packetFormatOf(plan: Plan): PacketFormat | undefined {
  return plan.kind === 'stream' ? portsOf(plan, 'node').output.packet : undefined;
}

/** Output samples per input sample, over some steps. */
export function samplesThrough(steps: readonly Step[]): number {
  return steps.reduce((ratio, { block }) => {
    const { up, down, burst = 1 } = kernelOf(block).rate(block);
    return (ratio * up * burst) / down;
  }, 1);
}

/** How many input samples fill a packet; 1 for a design without packets. */
export function inputsPerPacket(plan: StreamPlan): number {
  const format = packetFormatOf(plan);
  return format ? Math.ceil(format.samples / samplesThrough(plan.steps.slice(0, -1)) - 1e-9) : 1;
}

/** Gives the packets an id that changes with any integer of the node. */
export function withPacketId(plan: StreamPlan): StreamPlan {
  if (!packetFormatOf(plan)) return plan;
  const id = Number.parseInt(hashOf([plan.name, plan.steps.map((step) => step.block)]).slice(0, 4), 16);
  const mark = (signal: Signal): Signal => (signal.packet ? { ...signal, packet: { ...signal.packet, id } } : signal);
  const marked = (step: Step): Step => ({
    ...step,
    block: { ...step.block, input: mark(step.block.input), output: mark(step.block.output) },
  });
  return { ...plan, steps: plan.steps.map(marked), decoder: plan.decoder.map(marked) };
}
