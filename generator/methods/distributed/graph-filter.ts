/**
 * A distributed graph filter under a radio budget (Nobre and Frossard): each node learns its entry of g(L)x from a few
 * rounds of short messages. This module fits the polynomials; the planner chooses the order and the bits.
 */
import * as z from 'zod';
import { OptionError, under } from '../../errors.ts';
import { budgetSchema, MAX_ROUNDS, type RoundProgram } from '../../kernels/rounds/program.ts';
import { chebyshevSeries, chebyshevToPowers, chebyshevValue } from '../../math/chebyshev.ts';
import { compileFormula, type Formula, findSingularity } from '../../math/formula.ts';
import { spectrumBound, spectrumEstimate } from '../../math/graph.ts';
import { brief, floorLog2, maxAbs, times } from '../../math/numbers.ts';
import { wholeNumber } from '../../spec/fields.ts';
import type { NetworkMethod } from '../method.ts';

const PAPER_ORDER = 17;
/** Powers of S lose about a bit of accuracy per order. */
const MAX_PAPER_ORDER = 30;
const MAX_SEARCHED_ORDER = 48;

const positive = z.number().positive();

const responseSchema = z.union([
  z.string(),
  z.number(),
  z.strictObject({ tikhonov: positive.describe('1 / (1 + gamma lambda)') }),
  z.strictObject({ heat: positive.describe('exp(-tau lambda)') }),
  z.strictObject({ lowpass: positive.describe('The lambda where the gain is one half'), width: positive.optional() }),
]);

const options = z.strictObject({
  response: responseSchema.describe('A formula in lambda, or tikhonov, heat or lowpass'),
  budget: budgetSchema.optional(),
  schedule: z.enum(['clenshaw', 'paper']).default('clenshaw'),
  allocation: z.enum(['optimal', 'uniform']).default('optimal'),
  order: wholeNumber(0, MAX_ROUNDS).optional().describe('The number of rounds; by default chosen with the bits'),
});

type Response = z.output<typeof responseSchema>;

const NAMED_DEFAULTS = new Map<Response, Response>([
  ['tikhonov', { tikhonov: 1 }],
  ['heat', { heat: 1 }],
  ['lowpass', { lowpass: 0.5 }],
  ['low-pass', { lowpass: 0.5 }],
]);

function formulaOf(given: Response): string {
  const response = NAMED_DEFAULTS.get(given) ?? given;
  if (typeof response !== 'object') return String(response);
  if ('tikhonov' in response) return `1 / (1 + ${response.tikhonov} * lambda)`;
  if ('heat' in response) return `exp(-${response.heat} * lambda)`;
  // A smooth step that falls from 0.98 to 0.02 over `width`, scaled to pass lambda = 0 unchanged.
  const { lowpass, width = lowpass } = response;
  return `(1 - tanh(4 * (lambda - ${lowpass}) / ${width})) / (1 + tanh(4 * ${lowpass} / ${width}))`;
}

/**
 * Sensor fields are mostly their common level, so this is the closest polynomial, in the Chebyshev norm, among those
 * that have exactly the wanted gain at lambda = 0.
 */
function pinnedAtZero(series: readonly number[], gain: number): number[] {
  const miss = (gain - chebyshevValue(series, -1)) / (2 * series.length - 1);
  return series.map((coefficient, k) => coefficient + (k === 0 ? 1 : 2) * (-1) ** k * miss);
}

type Recurrence = Pick<RoundProgram, 'registers' | 'send' | 'result' | 'updates'>;

const KEEP_READING = [1, 0, 0, 0];

/** b[k] = c[k] x + 2 S b[k+1] - b[k+2], from the top order down; the last step has S for 2 S. */
export function clenshaw(series: readonly number[]): Recurrence {
  const updates = series.toReversed().map((coefficient, t) => {
    if (t === 0) return [KEEP_READING, [coefficient, 0, 0, 0], [0, 0, 0, 0]];
    return [KEEP_READING, [coefficient, 0, -1, t === series.length - 1 ? 1 : 2], [0, 1, 0, 0]];
  });
  return { registers: ['reading', 'message', 'previous'], send: 1, result: 1, updates };
}

/** The paper's schedule: the messages are x, S x, S² x and so on, and each node adds them up with weights. */
function powerSeries(series: readonly number[]): Recurrence {
  const updates = chebyshevToPowers(series).map((weight, t) =>
    t === 0 ? [KEEP_READING, KEEP_READING, [weight, 0, 0, 0]] : [KEEP_READING, [0, 0, 0, 1], [0, 0, 1, weight]],
  );
  return { registers: ['reading', 'message', 'total'], send: 1, result: 2, updates };
}

/** The formula, checked to be finite wherever an eigenvalue could lie. */
export async function compileResponse(text: string, bound: number): Promise<Formula> {
  const response = await compileFormula(text, ['lambda']);
  const place = findSingularity(response, 0, bound);
  if (place === undefined) return response;
  throw new OptionError(
    [],
    `is not finite at lambda = ${brief(place)}; the spectrum can reach from 0 to ${brief(bound)}`,
  );
}

export const method: NetworkMethod<z.output<typeof options>> = {
  kind: 'network',
  options,
  async design({ response: given, budget, schedule, allocation, order }, context) {
    const graph = context.graph();
    const paper = schedule === 'paper';
    if (paper && order !== undefined && order > MAX_PAPER_ORDER) {
      throw new OptionError('order', `the paper's schedule is ill-conditioned above order ${MAX_PAPER_ORDER}`);
    }
    const formula = formulaOf(given);
    const response = await under(['response'], () => compileResponse(formula, spectrumBound(graph)));
    const top = paper ? spectrumBound(graph) : spectrumEstimate(graph);
    const fixed = order ?? (paper ? PAPER_ORDER : graph.edges.length === 0 ? 0 : undefined);
    const highest = fixed ?? MAX_SEARCHED_ORDER;
    // Interpolating at the Chebyshev nodes keeps the weights of the powers of S a little smaller than cutting the series.
    const fit = chebyshevSeries((s) => response(((s + 1) * top) / 2), highest, paper ? highest + 1 : undefined);
    const scale = 2 ** floorLog2(Math.max(maxAbs(fit), Math.abs(response(0))) || 1);

    const program = (degree: number): RoundProgram => {
      const series = fit.slice(0, degree + 1).map((coefficient) => coefficient / scale);
      return { top, scale, ...(paper ? powerSeries(series) : clenshaw(pinnedAtZero(series, response(0) / scale))) };
    };
    const orders = fixed === undefined ? times(MAX_SEARCHED_ORDER + 1, (degree) => degree) : [fixed];
    return { response: formula, orders, program, span: paper ? 'input' : 'proven', allocation, budget };
  },
};
