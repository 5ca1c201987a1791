/** Filters blocks of snapshots over the network and over time together (Grassi, Loukas, Perraudin and Ricaud). */
import * as z from 'zod';
import { OptionError, under } from '../../errors.ts';
import type { Figure } from '../../kernels/findings.ts';
import { MAX_BATCH } from '../../kernels/rounds/program.ts';
import type { Graph } from '../../math/graph.ts';
import { binFrequencies, compileJoint, type JointFormulas, type JointResponse } from '../../math/joint-response.ts';
import { brief, maxOf, sum, sumAbs, times } from '../../math/numbers.ts';
import { wholeNumber } from '../../spec/fields.ts';
import type { NetworkMethod } from '../method.ts';
import { bankProgram } from './builder.ts';
import { frameBounds, jointFormulas, jointSchema, lagSeries, shortestLags, substituted } from './joint.ts';
import { assertFinite, ordersUpTo, radioOf, radioOptions, roundCount, spectrumOption, topOf } from './options.ts';

const MAX_CHANNELS = 16;
const MAX_SEARCHED_ORDER = 32;

const list = <T extends z.ZodType>(entry: T) => z.array(entry).min(1).max(MAX_CHANNELS).optional();
const pair = z.tuple([z.number(), z.number()]);

const options = z.strictObject({
  response: jointSchema.optional(),
  bank: list(jointSchema).describe('Instead of response: several, which share their messages'),
  shifts: list(pair).describe('A bank of the response moved to each of these lambda and omega'),
  dilations: list(z.union([z.number(), pair])).describe(
    'A bank of the response at z lambda, or at z lambda and w omega',
  ),
  block: wholeNumber(2, MAX_BATCH).default(16).describe('Snapshots that are filtered together, as one period'),
  order: roundCount.optional().describe('The number of rounds; by default chosen with the bits'),
  ...radioOptions,
  ...spectrumOption,
});

type Options = z.output<typeof options>;

function formulasOf({ response, bank, shifts, dilations, block }: Options, top: number): JointFormulas[] {
  if ((response === undefined) === (bank === undefined)) throw new OptionError([], 'give response or bank');
  if ([bank, shifts, dilations].filter(Boolean).length > 1)
    throw new OptionError([], 'give only one of bank, shifts and dilations');
  if (response === undefined) return (bank ?? []).map((each) => jointFormulas(each, top, block));
  const mother = jointFormulas(response, top, block);
  if (shifts)
    return shifts.map(([lambda, omega]) => substituted(mother, `abs(lambda - ${lambda})`, `abs(omega - ${omega})`));
  const factors = dilations?.map((each) => (Array.isArray(each) ? each : [each, 1]));
  return factors?.map(([lambda, omega]) => substituted(mother, `${lambda} * lambda`, `${omega} * omega`)) ?? [mother];
}

async function checked(formulas: JointFormulas, graph: Graph, block: number): Promise<JointResponse> {
  const response = await compileJoint(formulas);
  for (const omega of binFrequencies(block)) {
    const size = (lambda: number): number =>
      Math.abs(response.real(lambda, omega)) + Math.abs(response.imaginary(lambda, omega));
    assertFinite(size, graph, `is not finite for omega = ${brief(omega)}`);
  }
  return response;
}

export const method: NetworkMethod<Options> = {
  kind: 'network',
  options,
  async design(given, context) {
    const { block, bank } = given;
    const graph = context.graph();
    const top = topOf(graph, given['lambda-max']);
    const formulas = formulasOf(given, top);
    const responses: JointResponse[] = [];
    for (const [at, each] of formulas.entries())
      responses.push(await under(bank ? ['bank', at] : ['response'], () => checked(each, graph, block)));
    const orders = ordersUpTo(given.order, graph, MAX_SEARCHED_ORDER);
    const all = responses.map((response) => lagSeries(response, block, top, maxOf(orders) + 8));
    const size = sumAbs(all.flat(2));

    /** Lags are left out only as far as they matter much less than the terms that the order leaves out. */
    const tableFor = (order: number) => {
      const series = all.map((lags) => lags.map((terms) => terms.slice(0, order + 1)));
      const tail = sum(all.flat().map((terms) => sumAbs(terms.slice(order + 1))));
      return { series, ...shortestLags(series, Math.max(0.02 * tail, 1e-9 * size)) };
    };
    const frame = (): Figure[] => {
      const [lower, upper] = frameBounds(
        responses,
        times(129, (i) => (top * i) / 128),
        block,
      );
      return [
        { label: 'Lower frame bound; above 0, the bank can be inverted', value: lower },
        { label: 'Upper frame bound', value: upper },
      ];
    };
    const what =
      formulas.length > 1
        ? `a bank of ${formulas.length} joint filters`
        : `the joint filter ${formulas[0].imaginary ? 'h(lambda, omega)' : formulas[0].real}`;
    return {
      summary: `its entries of ${what}, on blocks of ${block} snapshots that are each taken as one period`,
      ideal: { responses: formulas },
      orders,
      program(order) {
        const { series, firstLag, count } = tableFor(order);
        const gains = times(order + 1, (k) =>
          series.map((lags) => times(count, (tap) => lags[(firstLag + tap) % block][k])),
        );
        return bankProgram(gains, top, { period: block, firstLag });
      },
      figures: (order) => [
        { label: 'Taps over time, per round and output', value: tableFor(order).count },
        ...(formulas.length > 1 ? frame() : []),
      ],
      channels: formulas.length > 1 ? times(formulas.length, (band) => `band${band}`) : undefined,
      ...radioOf(given, context),
    };
  },
};
