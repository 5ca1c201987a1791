/** The plan of a distributed design. */
import * as z from 'zod';
import { channelCount, periodOf } from '../kernels/rounds/linear.ts';
import {
  budgetSchema,
  idealSchema,
  programSchema,
  type RoundProgram,
  roundsBlockSchema,
} from '../kernels/rounds/program.ts';
import { type Graph, LAPLACIANS } from '../math/graph.ts';
import { commonSchema } from './head.ts';

const index = z.number().int().min(0);

const graphSchema: z.ZodType<Graph> = z
  .strictObject({
    ids: z.array(z.string()).min(1),
    positions: z.array(z.tuple([z.number(), z.number()])).optional(),
    geographic: z.boolean().optional(),
    edges: z.array(z.tuple([index, index, z.number().positive()])),
    laplacian: z.enum(LAPLACIANS),
  })
  .refine(({ ids, edges }) => edges.every(([a, b]) => a < b && b < ids.length), 'an edge names no node');

const rate = z.number().min(0).max(1);

/** The share of frames lost on every link, or on each from a sender to a receiver. A link that is not listed loses all. */
const lossSchema = z.union([rate, z.array(z.tuple([index, index, rate]))]);

export type Loss = z.output<typeof lossSchema>;

export const networkPlanSchema = commonSchema
  .extend({
    kind: z.literal('network'),
    graph: graphSchema,
    /** For the audit's simulation. */
    loss: lossSchema.optional(),
    design: z.strictObject({
      summary: z.string(),
      ideal: idealSchema,
      program: programSchema,
      channels: z.array(z.string()).optional(),
      additive: z.boolean().optional(),
      budget: budgetSchema.optional(),
    }),
    block: roundsBlockSchema,
  })
  .refine(({ graph, loss, design, block }) => {
    const size = graph.ids.length;
    const { program, ideal, channels } = design;
    const count = channelCount(program);
    const fits = (each: RoundProgram): boolean =>
      channelCount(each) === count && block.snapshots % periodOf(each) === 0 && (each.factors?.length ?? size) === size;
    return (
      [block.nodes.length, block.input.width].every((length) => length === size) &&
      [block.bank?.gains[0].length ?? 1, channels?.length ?? count].every((length) => length === count) &&
      fits(program) &&
      program.changing?.laplacian === block.changing &&
      ('responses' in ideal ? ideal.responses.length === count : fits(ideal.program ?? program)) &&
      (typeof loss !== 'object' || loss.every(([from, to]) => from < size && to < size))
    );
  }, 'its graph, its design and its integers do not fit together');
