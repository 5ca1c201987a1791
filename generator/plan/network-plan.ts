/** The plan of a distributed design. */
import * as z from 'zod';
import { budgetSchema, programSchema, roundsBlockSchema } from '../kernels/rounds/program.ts';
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

export const networkPlanSchema = commonSchema.extend({
  kind: z.literal('network'),
  graph: graphSchema,
  design: z.strictObject({ response: z.string(), program: programSchema, budget: budgetSchema.optional() }),
  block: roundsBlockSchema,
});
