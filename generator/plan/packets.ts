/** What a plan says about its packets. */
import type { PacketFormat } from '../kernels/model.ts';
import { kernelOf } from '../kernels/registry.ts';
import type { Signal } from '../kernels/signal.ts';
import { libraryOf, nodesOf } from './later.ts';
import { hashOf, type Plan, portsOf, type Step, type StreamPlan } from './plan.ts';

/** Undefined unless the node's output is packets. */
export function packetFormatOf(plan: Plan): PacketFormat | undefined {
  return plan.kind === 'stream' ? portsOf(plan, 'node').output.packet : undefined;
}

export interface Coder {
  plan: StreamPlan;
  format: PacketFormat;
  /** The nodes that run it; a stream design has the one sender 0. */
  senders: number[];
}

/** The libraries of a design that make packets. */
export function codersOf(whole: Plan): Coder[] {
  const libraries =
    whole.kind === 'stream'
      ? [{ plan: whole, senders: [0] }]
      : (whole.later?.nodes ?? []).map((chain) => ({ plan: libraryOf(whole, chain), senders: nodesOf(whole, chain) }));
  return libraries.flatMap((library) => {
    const format = packetFormatOf(library.plan);
    return format ? [{ ...library, format }] : [];
  });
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
