/** Real-valued scalar quantizers, as methods design them. */
import * as z from 'zod';
import { clamp } from '../model.ts';
import type { EvenLevels, Levels } from './model.ts';

export const MAX_LEVELS = 2 ** 16;

export const evenLevelsSchema = z.strictObject({
  first: z.number(),
  step: z.number().positive(),
  count: z.number().int().min(1).max(MAX_LEVELS),
  gap: z.number().nonnegative(),
  min: z.number(),
  max: z.number(),
});

export const valuesSchema = z.strictObject({ values: z.array(z.number()).min(1).max(MAX_LEVELS) });

const tableSchema = valuesSchema
  .extend({ thresholds: z.array(z.number()) })
  .refine(
    ({ values, thresholds }) => thresholds.length === values.length - 1,
    'needs one threshold between each two values',
  );

export const quantizeDesignSchema = z.strictObject({
  kernel: z.enum(['quantize', 'dequantize']),
  /** One quantizer for each word. */
  words: z.union([z.array(evenLevelsSchema).min(1), z.array(tableSchema).min(1)]),
  dither: z.boolean(),
});

export type QuantizeDesign = z.output<typeof quantizeDesignSchema>;
export type TableLevels = z.output<typeof tableSchema>;
export type ScalarQuantizer = EvenLevels | TableLevels;

export function areEven(words: QuantizeDesign['words']): words is EvenLevels[] {
  return 'step' in words[0];
}

export function levelCount(levels: Levels): number {
  return 'values' in levels ? levels.values.length : levels.count;
}

/** The index of the level at zero, from which a dead zone pushes the others away. */
export function zeroIndex({ first, step }: EvenLevels): number {
  return Math.round(-first / step) + 0;
}

export function levelAt(levels: Levels, index: number): number {
  if ('values' in levels) return levels.values[index];
  const { first, step, gap, min, max } = levels;
  return clamp(first + index * step + Math.sign(index - zeroIndex(levels)) * gap, min, max);
}

/** The least value that gets the index, which is from 1 up. */
export function thresholdAt(quantizer: ScalarQuantizer, index: number): number {
  if ('values' in quantizer) return quantizer.thresholds[index - 1];
  const edge = quantizer.first + (index - 0.5) * quantizer.step;
  return edge + Math.sign(edge) * quantizer.gap;
}
