/** The constant-matrix kernel: each sample, a vector of words, is multiplied by a table. */
import * as z from 'zod';
import { roundingError } from '../../analysis/flow.ts';
import { maxOf, sumAbs } from '../../math/numbers.ts';
import { blockKeys, type Kernel } from '../kernel.ts';
import { wordOf } from '../signal.ts';
import { matrixC } from './c.ts';
import { designSchema, type MatrixDesign } from './design.ts';
import { entryBitsOf, lowerMatrix, MATRIX_LEVELS, matrixCost, storageOf } from './lower.ts';
import type { MatrixBlock } from './model.ts';
import { lostBits, rowFits, scaledRowKeys, termsOf } from './rows.ts';

export const matrix: Kernel<MatrixDesign, MatrixBlock> = {
  designSchema,
  blockSchema: z
    .strictObject({
      kernel: z.literal('matrix'),
      ...blockKeys,
      rows: z.array(z.strictObject(scaledRowKeys)).min(1),
      accumulatorBits: z.literal([32, 64]),
    })
    .refine(
      ({ rows, input, output }) => rows.length === output.width && rows.every((row) => rowFits(row, input.width)),
      'the rows do not match the widths of the input and the output',
    ),
  clampsInput: true,
  levels: MATRIX_LEVELS,
  model: { file: 'matrix/model.ts', factory: 'createMatrix' },

  ideal: ({ rows }, flow, inputs) =>
    rows.map((row) => flow.add({ label: 'output', terms: termsOf(row, inputs), clock: inputs[0] })),

  lower: lowerMatrix,

  flow: ({ rows, input, output, accumulatorBits, saturate }, flow, inputs) =>
    rows.map((row) => {
      const step = output.step / 2 ** row.shift;
      const sum = flow.add({
        label: 'accumulator',
        terms: termsOf(row, inputs, step / input.step),
        clock: inputs[0],
        word: { step, bits: accumulatorBits },
      });
      const disturbance = roundingError(output.step, lostBits(row));
      return flow.add({
        label: 'output',
        terms: [{ from: sum, gain: 1 }],
        disturbance,
        word: wordOf(output, saturate),
      });
    }),

  rate: () => ({ up: 1, down: 1 }),
  cost: matrixCost,
  c: matrixC,

  findings(design, block) {
    const { sparse, entries } = storageOf(block);
    const table = `${sparse ? 'sparse' : 'dense'}, ${entries} entries of ${entryBitsOf(block.rows)} bits`;
    return {
      figures: [
        { label: 'Matrix', value: `${design.rows.length} x ${design.columns}, ${table}` },
        { label: 'Peak gain of a row', value: maxOf(design.rows.map((row) => sumAbs(row.values))) },
      ],
    };
  },
};
