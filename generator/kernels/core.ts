/** What kernels may know about the core they write C for. Each target's `target.json` fills it in. */
import * as z from 'zod';

export const coreSchema = z.strictObject({
  /** The width of a register. */
  wordBits: z.union([z.literal(8), z.literal(16), z.literal(32)]).default(32),
  /** Registers that ordinary instructions can use. */
  registers: z.number().int().min(4).default(13),
  /** A 32 x 32 -> 64-bit product takes one or two instructions, not a library call. */
  longMultiply: z.boolean().default(true),
  /** The Arm DSP instructions, among them the dual 16-bit multiply-accumulate. */
  dsp: z.boolean().default(false),
  /** The Arm M-profile vector extension. */
  helium: z.boolean().default(false),
});

export type Core = z.output<typeof coreSchema>;
