/** The steps of a stream, as a plan holds them. */
import * as z from 'zod';
import type { Block, Design } from '../kernels/kernel.ts';
import { KERNELS } from '../kernels/registry.ts';
import type { Signal } from '../kernels/signal.ts';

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

export const chainKeys = {
  /** The steps on the node, and those on the receiving side, if the design has one. */
  steps: z.array(stepSchema).min(1),
  decoder: z.array(stepSchema),
  /** The side whose output `run` prints and `require.max-error` limits. */
  result: z.enum(['node', 'decoder']),
};

export type Chain = z.output<z.ZodObject<typeof chainKeys>>;

/** The output of the side that gives the result. */
export function chainResult({ steps, decoder, result }: Chain): Signal {
  const side = result === 'node' ? steps : decoder;
  return side[side.length - 1].block.output;
}
