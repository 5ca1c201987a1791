/** The plan: plain JSON that holds every integer that ships. Nothing after it redoes a design. */
import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Signal } from '../kernels/signal.ts';
import { commonSchema, type PlanInput } from './head.ts';
import { laterChains, type NetworkPlan, networkPlanSchema, nodeResults } from './network-plan.ts';
import { type Chain, chainKeys, chainResult, type Step } from './step.ts';

export { PLAN_FORMAT, PLAN_VERSION, type PlanHead, type PlanInput } from './head.ts';
export type { NetworkPlan } from './network-plan.ts';
export type { Step } from './step.ts';

const streamPlanSchema = commonSchema.extend({ kind: z.literal('stream'), ...chainKeys });

export const planSchema = z.discriminatedUnion('kind', [streamPlanSchema, networkPlanSchema]);

export interface StreamPlan extends z.output<typeof streamPlanSchema> {
  input: PlanInput;
  /** For a library that takes a distributed stage's results: the whole plan's hash, where it runs, and whether it ends the design. */
  partOf?: { hash: string; place: string; onSink: boolean; last: boolean };
}

export type Plan = StreamPlan | NetworkPlan;

/** The two halves of a stream design. Each is a C library of its own. */
export type Side = StreamPlan['result'];

export function sidesOf(plan: StreamPlan): Side[] {
  return plan.decoder.length > 0 ? ['node', 'decoder'] : ['node'];
}

export function stepsOn(plan: StreamPlan, side: Side): Step[] {
  return side === 'node' ? plan.steps : plan.decoder;
}

/** All steps from the input to the end of a side. */
export function stepsThrough(plan: StreamPlan, side: Side): Step[] {
  return side === 'node' ? plan.steps : [...plan.steps, ...plan.decoder];
}

export function portsOf(plan: StreamPlan, side: Side): { input: Signal; output: Signal } {
  const steps = stepsOn(plan, side);
  return { input: steps[0].block.input, output: steps[steps.length - 1].block.output };
}

/** The format of the design's result. */
export function resultSignal(plan: Plan): Signal {
  if (plan.kind === 'stream') return portsOf(plan, plan.result).output;
  return plan.later?.sink ? chainResult(plan.later.sink) : nodeResults(plan);
}

/** JSON with sorted keys, so that a value hashes alike before and after it is saved. */
export function hashOf(value: unknown): string {
  const sorted = (_: string, inner: unknown): unknown =>
    inner === null || typeof inner !== 'object' || Array.isArray(inner)
      ? inner
      : Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)));
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex');
}

function blocksOf({ steps, decoder }: Chain): unknown[][] {
  return (decoder.length > 0 ? [steps, decoder] : [steps]).map((side) => side.map((step) => step.block));
}

/** Identifies the integers: two plans with one hash give the same bits on every target. */
export function planHash(plan: Plan): string {
  if (plan.kind === 'stream') return plan.partOf?.hash ?? hashOf([plan.name, blocksOf(plan)]).slice(0, 16);
  return hashOf([plan.name, plan.block, ...laterChains(plan).map(blocksOf)]).slice(0, 16);
}
