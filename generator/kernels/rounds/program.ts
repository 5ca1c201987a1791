/** The real-valued form of a computation in rounds, and the schemas of what a network plan stores. */
import * as z from 'zod';
import { type Graph, laplacian } from '../../math/graph.ts';
import { affine, multiply, type SparseMatrix } from '../../math/sparse.ts';
import { signalSchema } from '../signal.ts';
import type { RoundsBlock } from './model.ts';

export const MAX_ROUNDS = 200;
export const MAX_MESSAGE_BITS = 24;

const index = z.number().int().min(0);
const registerNames = z.array(z.string().regex(/^[a-z][a-z_]*$/)).min(1);

/** The fields mean what they do in RoundsBlock, with real gains. */
export const programSchema = z.strictObject({
  /** The shift matrix is S = 2 L / top - I. */
  top: z.number().positive(),
  registers: registerNames,
  send: index,
  result: index,
  updates: z.array(z.array(z.array(z.number()))).min(1),
  /** The output is this times the result register. It keeps the registers near the size of the input. */
  scale: z.number().positive(),
});

export type RoundProgram = z.output<typeof programSchema>;

export const budgetSchema = z.strictObject({
  bits: z.number().nonnegative().describe('Payload bits per node per snapshot, summed over the rounds'),
  cost: z.enum(['broadcast', 'unicast']).default('broadcast').describe('unicast weighs each node by its degree'),
});

export type Budget = z.output<typeof budgetSchema>;

/** What a distributed method hands to the planner. */
export interface NetworkDesign {
  /** The ideal is this function of the Laplacian, as a formula in lambda. */
  response: string;
  /** The orders to choose among, lowest first, and the program for each. */
  orders: number[];
  program(order: number): RoundProgram;
  /** A message's quantizer spans its proven range, or just the input's range, clipping what lies beyond. */
  span: 'proven' | 'input';
  allocation: 'optimal' | 'uniform';
  budget?: Budget;
}

const shift = z.number().int().min(0).max(62);

export const roundsBlockSchema: z.ZodType<RoundsBlock> = z
  .strictObject({
    input: signalSchema,
    output: signalSchema,
    snapshots: z.number().int().min(1).max(64),
    tag: index.max(0xffff),
    centre: z.int32(),
    fraction: z.number().int().min(-62).max(30),
    registers: registerNames,
    registerBits: z.number().int().min(2).max(28),
    send: index,
    result: index,
    updates: z
      .array(z.array(z.array(z.int32())))
      .min(1)
      .max(MAX_ROUNDS + 1),
    gainShift: shift,
    weightShift: shift,
    outputGain: z.int32(),
    outputShift: shift,
    nodes: z
      .array(
        z.strictObject({
          id: z.string(),
          own: z.int32(),
          neighbours: z.array(index),
          weights: z.array(z.int32()),
          bits: z.array(index.max(MAX_MESSAGE_BITS)),
          halves: z.array(index.max(2 ** 27 - 1)),
          offset: z.number().refine(Number.isInteger),
        }),
      )
      .min(1),
  })
  .refine(({ registers, send, result, updates, nodes }) => {
    const size = registers.length;
    const square = updates.every((rows) => rows.length === size && rows.every((row) => row.length === size + 1));
    const fits = ({ neighbours, weights, bits, halves }: RoundsBlock['nodes'][number]): boolean =>
      weights.length === neighbours.length &&
      neighbours.every((neighbour) => neighbour < nodes.length) &&
      [bits.length, halves.length].every((length) => length === updates.length - 1) &&
      bits.every((width, round) => width === 0 || halves[round] > 0);
    return send < size && result < size && square && nodes.every(fits);
  }, 'its tables do not fit together');

/** A program with its matrix: the linear part of a network, real-valued or as rounded. */
export interface LinearNetwork extends Pick<RoundProgram, 'send' | 'result' | 'updates' | 'scale'> {
  shift: SparseMatrix;
}

export function realNetwork(graph: Graph, program: RoundProgram): LinearNetwork {
  return { ...program, shift: affine(laplacian(graph), 2 / program.top, -1) };
}

/** The outputs for one snapshot, with exact messages. */
export function applyNetwork({ shift, updates, send, result, scale }: LinearNetwork, x: Float64Array): Float64Array {
  let registers = updates[0].map((_, register) => (register === 0 ? x : new Float64Array(x.length)));
  for (const update of updates) {
    const sources = [...registers, multiply(shift, registers[send])];
    registers = update.map((gains) =>
      x.map((_, n) => gains.reduce((total, gain, i) => total + gain * sources[i][n], 0)),
    );
  }
  return registers[result].map((value) => scale * value);
}
