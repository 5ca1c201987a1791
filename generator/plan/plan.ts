/** The plan: plain JSON that holds every integer that ships. Nothing after it redoes a design. */
import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Block, Design } from '../kernels/kernel.ts';
import { KERNELS } from '../kernels/registry.ts';
import type { Signal } from '../kernels/signal.ts';
import { commonSchema } from './head.ts';
import { networkPlanSchema } from './network-plan.ts';

export { PLAN_FORMAT, PLAN_VERSION, type PlanHead, type PlanInput } from './head.ts';

/** A real-valued block and the integer block that stands for it. */
export interface Step {
  /** The index of the spec's stage. */
  stage: number;
  design: Design;
  block: Block;
}

/** Checks a design or a block against the schema of the kernel it names. */
function ofKernel<T extends { kernel: string }>(schema: 'designSchema' | 'blockSchema'): z.ZodType<T> {
  return z.looseObject({ kernel: z.enum(Object.keys(KERNELS)) }).superRefine((value, context) => {
    for (const { path, message } of KERNELS[value.kernel]?.[schema].safeParse(value).error?.issues ?? []) {
      context.addIssue({ code: 'custom', path, message });
    }
  }) as z.ZodType as z.ZodType<T>;
}

const stepSchema: z.ZodType<Step> = z.strictObject({
  stage: z.number().int().min(0),
  design: ofKernel<Design>('designSchema'),
  block: ofKernel<Block>('blockSchema'),
});

const streamPlanSchema = commonSchema.extend({
  kind: z.literal('stream'),
  /** The steps on the node, and those on the receiving side, if the design has one. */
  steps: z.array(stepSchema).min(1),
  decoder: z.array(stepSchema),
  /** The side whose output `run` prints and `require.max-error` limits. */
  result: z.enum(['node', 'decoder']),
});

export const planSchema = z.discriminatedUnion('kind', [streamPlanSchema, networkPlanSchema]);

export type StreamPlan = z.output<typeof streamPlanSchema>;
export type NetworkPlan = z.output<typeof networkPlanSchema>;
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
  return plan.kind === 'network' ? plan.block.output : portsOf(plan, plan.result).output;
}

/** JSON with sorted keys, so that a value hashes alike before and after it is saved. */
export function hashOf(value: unknown): string {
  const sorted = (_: string, inner: unknown): unknown =>
    inner === null || typeof inner !== 'object' || Array.isArray(inner)
      ? inner
      : Object.fromEntries(Object.entries(inner).sort(([a], [b]) => (a < b ? -1 : 1)));
  return createHash('sha256').update(JSON.stringify(value, sorted)).digest('hex');
}

/** Identifies the integers: two plans with one hash give the same bits on every target. */
export function planHash(plan: Plan): string {
  const blocks =
    plan.kind === 'network' ? plan.block : sidesOf(plan).map((s) => stepsOn(plan, s).map((step) => step.block));
  return hashOf([plan.name, blocks]).slice(0, 16);
}
