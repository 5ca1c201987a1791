/** The multirate FIR kernel. */
import * as z from 'zod';
import { taps as convolution, roundingError } from '../../analysis/flow.ts';
import { blockKeys, type Kernel } from '../kernel.ts';
import { wordOf } from '../signal.ts';
import { firC } from './c.ts';
import { FIR_LEVELS, firCost, lowerFir, sharedZeroBits, tapStep } from './lower.ts';
import type { FirBlock } from './model.ts';

const factor = z.number().int().min(1).max(4096);

const designSchema = z.strictObject({
  kernel: z.literal('fir'),
  taps: z.array(z.number()).min(1),
  up: factor,
  down: factor,
});

export type FirDesign = z.output<typeof designSchema>;

export const fir: Kernel<FirDesign, FirBlock> = {
  designSchema,
  blockSchema: z.strictObject({
    kernel: z.literal('fir'),
    ...blockKeys,
    taps: z.array(z.int32()).min(1),
    up: factor,
    down: factor,
    accumulatorBits: z.number().int().min(2).max(64),
    shift: z.number().int().min(-31).max(62),
  }),
  perChannel: true,
  clampsInput: true,
  levels: FIR_LEVELS,
  model: { file: 'fir/model.ts', factory: 'createFir' },

  ideal: ({ taps, up, down }, flow, [input]) => [
    flow.add({ label: 'output', terms: convolution(input, taps), up, down, clock: input }),
  ],

  lower: lowerFir,

  flow(block, flow, [input]) {
    const { taps, up, down, shift, output } = block;
    const step = output.step / 2 ** shift;
    const gains = taps.map((tap) => tap * tapStep(block));
    const timing = { clock: input, up, down };
    const sum = flow.add({
      label: 'accumulator',
      terms: convolution(input, gains),
      ...timing,
      word: { step, bits: block.accumulatorBits },
    });
    const disturbance = roundingError(output.step, shift - sharedZeroBits(taps));
    return [
      flow.add({ label: 'output', terms: [{ from: sum, gain: 1 }], disturbance, word: wordOf(output, block.saturate) }),
    ];
  },

  rate: ({ up, down }) => ({ up, down }),
  cost: firCost,
  c: firC,
};
