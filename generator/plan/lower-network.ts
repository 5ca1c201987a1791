/** Lowers a distributed design: chooses the rounds, the bits and the words, and fills in every node's table. */
import { OptionError, type Reporter } from '../errors.ts';
import { type AllocationTask, sizeQuantizers } from '../kernels/rounds/allocation.ts';
import { fixedErrors, outputSwings } from '../kernels/rounds/analysis.ts';
import { outputGains, radioBounds } from '../kernels/rounds/bounds.ts';
import {
  gainShiftOf,
  REGISTER_BITS,
  registerPeaks,
  roundNetwork,
  rowTable,
  scalesOf,
  WEIGHT_SHIFT,
} from '../kernels/rounds/integers.ts';
import type { RoundsBlock } from '../kernels/rounds/model.ts';
import { type NetworkDesign, realNetwork } from '../kernels/rounds/program.ts';
import { nodeShares } from '../kernels/rounds/radio.ts';
import type { Signal } from '../kernels/signal.ts';
import { compileFormula } from '../math/formula.ts';
import { adjacency, type Graph } from '../math/graph.ts';
import { type ExactFilter, exactFilter } from '../math/graph-response.ts';
import { brief, contains, floorLog2, hull, type Interval, maxAbs, maxOf, sum, wordRange } from '../math/numbers.ts';
import {
  fewestBitsForBound,
  fewestBitsForPower,
  leastError,
  type OrderChoice,
  type OrderSearch,
} from './choose-order.ts';
import { canWiden, outputFormat } from './formats.ts';
import { analyseNetwork } from './network-analysis.ts';
import { hashOf, type NetworkPlan, type PlanHead } from './plan.ts';

export interface NetworkTask {
  head: PlanHead;
  stages: NetworkPlan['stages'];
  graph: Graph;
  design: NetworkDesign;
  snapshots: number;
  reporter: Reporter;
}

/** Registers are scaled to stay below this, which leaves a bit for the growth that rounding the cells brings. */
const REGISTER_PEAK = 2 ** (REGISTER_BITS - 2);

/** The least the output's offset keeps below the output step, in bits. */
const OFFSET_FRACTION = 8;

class NetworkLowering implements OrderSearch {
  readonly orders: readonly number[];
  readonly exact: ExactFilter;
  readonly reporter: Reporter;
  private readonly task: NetworkTask;
  private readonly input: Signal;
  private readonly centre: number;
  /** The exact response to the centre of the input range, at each node. */
  private readonly offsets: Float64Array;
  private readonly shares: number[];

  constructor(task: NetworkTask, exact: ExactFilter) {
    const { starts } = adjacency(task.graph);
    const degrees = task.graph.ids.map((_, n) => starts[n + 1] - starts[n]);
    this.task = task;
    this.exact = exact;
    this.orders = task.design.orders;
    this.reporter = task.reporter;
    this.input = task.head.input.signal;
    this.centre = Math.ceil((this.input.min + this.input.max) / 2) + 0;
    this.offsets = exact.apply(degrees.map(() => this.centre * this.input.step));
    this.shares = nodeShares(degrees, task.design.budget?.cost ?? 'broadcast').map((share, n) =>
      degrees[n] > 0 ? share : 0,
    );
  }

  /** Until the registers' peak is known, they are taken to need 8 times the input's. */
  taskFor(
    order: number,
    fraction = this.fractionFor(8 * (this.input.max - this.centre + 1) * this.input.step),
  ): AllocationTask {
    const { graph, design } = this.task;
    const network = roundNetwork(realNetwork(graph, design.program(order)));
    const scales = scalesOf({ input: this.input, centre: this.centre, fraction });
    return { network, scales, shares: this.shares, span: design.span, allocation: design.allocation };
  }

  private fractionFor(peak: number): number {
    return floorLog2((REGISTER_PEAK * this.input.step) / peak);
  }

  private formatFor(swings: ArrayLike<number>, wide: boolean, headroom = 0) {
    const { head } = this.task;
    const range: Interval = hull(
      Array.from(swings, (swing, n) => ({ min: this.offsets[n] - swing, max: this.offsets[n] + swing })),
    );
    return {
      range,
      ...outputFormat({ ...head.output, range, input: this.input, keepStep: head.input.exact, wide, headroom }),
    };
  }

  /** The output step to expect, from the size of the response alone. */
  roughStep(wide: boolean): number {
    const { network, scales } = this.taskFor(this.orders[0]);
    const { output } = this.task.head;
    return (
      output.step ??
      this.formatFor(
        this.offsets.map(() => network.scale * scales.peak),
        wide,
      ).step
    );
  }

  /** What is left of `maxError` for the radio at each node, once the other errors of an order are paid for. */
  allowance(order: number, maxError: number, wide: boolean): Float64Array {
    const { network, scales } = this.taskFor(order);
    const gains = outputGains(network, this.exact);
    const { step } = this.formatFor(
      outputSwings(
        gains,
        this.offsets.map(() => maxError),
        scales,
      ),
      wide,
    );
    const context = { exact: this.exact, roundsInput: !this.task.head.input.exact };
    return Float64Array.from(gains, (each) => {
      const fixed = fixedErrors(each, scales, this.input, context);
      return (
        0.998 * (maxError - sum(Object.values(fixed)) - 3 * fixed.registers - step * (0.5 + 2 ** -OFFSET_FRACTION))
      );
    });
  }

  /** The integers for a choice of order and bits. */
  build({ order, allocation }: OrderChoice, wide: boolean): RoundsBlock {
    const { head, graph, design, snapshots } = this.task;
    const { input, centre } = this;
    const draft = this.taskFor(order);
    const { network } = draft;
    const gains = outputGains(network, this.exact);
    const swingsOf = (errors: typeof allocation.errors, task: AllocationTask): Float64Array =>
      outputSwings(gains, radioBounds(network, errors), task.scales);
    const results = swingsOf(allocation.errors, draft).map((swing) => swing / network.scale);
    const fraction = Math.min(
      30,
      this.fractionFor(maxOf(registerPeaks(network, draft.scales, { ...allocation, results }))),
    );
    const task = this.taskFor(order, fraction);
    const sized = sizeQuantizers(task, allocation.bits);
    const output = this.outputFor(swingsOf(sized.errors, task), wide);

    const ratio = (network.scale * task.scales.step) / output.step;
    const offsetBits = floorLog2(maxAbs(this.offsets) / output.step + 1) + 1;
    const outputShift = Math.min(61 - offsetBits, 29 - floorLog2(ratio));
    const gainShift = gainShiftOf(network);
    if (outputShift < 0 || gainShift < 0 || fraction < -62) {
      throw new OptionError(
        ['stages', 0],
        'the response and the output format are too far apart in scale for 64-bit sums',
      );
    }
    const { registers, send, result } = design.program(order);
    const block = {
      input,
      output,
      snapshots,
      tag: 0,
      centre,
      fraction,
      registers,
      registerBits: REGISTER_BITS,
      send,
      result,
      updates: network.updates.map((rows) => rows.map((row) => row.map((gain) => gain * 2 ** gainShift))),
      gainShift,
      weightShift: WEIGHT_SHIFT,
      outputGain: Math.round(ratio * 2 ** outputShift),
      outputShift,
      nodes: graph.ids.map((id, n) => ({
        id,
        ...rowTable(network, n),
        bits: sized.bits.map((row) => row[n]),
        halves: sized.halves.map((row) => Math.round(row[n] / task.scales.step)),
        offset: Math.round((this.offsets[n] / output.step) * 2 ** outputShift) + 0,
      })),
    };
    return { ...block, tag: Number.parseInt(hashOf([head.name, block]).slice(0, 4), 16) };
  }

  private outputFor(swings: Float64Array, wide: boolean): Signal {
    const { saturate } = this.task.head.output;
    for (let headroom = 0; ; headroom++) {
      const { range, bits, step } = this.formatFor(
        swings.map((swing) => swing * (1 + 1e-6)),
        wide,
        headroom,
      );
      const word = wordRange(bits);
      const counts = { min: Math.ceil(range.min / step - 0.51) + 0, max: Math.floor(range.max / step + 0.51) + 0 };
      if (!contains(word, counts) && !saturate && headroom === 0) continue;
      const within = (value: number): number => Math.min(word.max, Math.max(word.min, value));
      return { ...this.input, bits, step, min: within(counts.min), max: within(counts.max) };
    }
  }
}

/** Returns the best design found if none meets `max-error`. Throws OptionErrors with paths from the spec's root. */
export async function lowerNetwork(task: NetworkTask): Promise<NetworkPlan> {
  const { head, stages, graph, design, reporter } = task;
  const { response, budget } = design;
  const maxError = head.require['max-error'];
  const exact = await exactFilter(graph, await compileFormula(response, ['lambda']));
  const lowering = new NetworkLowering(task, exact);
  const wide = maxError !== undefined && canWiden(head.output) && maxError < 8 * lowering.roughStep(false);
  const step = lowering.roughStep(wide);

  const planFor = async (choice: OrderChoice): Promise<NetworkPlan> => {
    const stored = { response, program: design.program(choice.order), budget };
    const plan: NetworkPlan = {
      ...head,
      stages,
      errorBound: null,
      kind: 'network',
      graph,
      design: stored,
      block: lowering.build(choice, wide),
    };
    const { ranges, error } = await analyseNetwork(plan, exact);
    const overflow = ranges.find((range) => range.overflows);
    if (overflow)
      throw new OptionError(
        ['stages', 0],
        `the ${overflow.label} would overflow its ${overflow.bits} bits; allow more bits or fewer rounds`,
      );
    return { ...plan, errorBound: error.bound };
  };
  const forBound = (limit: number): OrderChoice | undefined =>
    fewestBitsForBound(lowering, limit, (order) => lowering.allowance(order, limit, wide));

  if (budget) {
    const plan = await planFor(leastError(lowering, budget.bits, step ** 2 / 12));
    // The least mean square is not the least worst case, so aim at that before giving up on `max-error`.
    const other = maxError !== undefined && (plan.errorBound ?? 0) > maxError ? forBound(maxError) : undefined;
    return other && other.allocation.spent <= budget.bits ? planFor(other) : plan;
  }
  const proven = maxError === undefined ? undefined : forBound(maxError);
  if (proven) return planFor(proven);
  const choice = fewestBitsForPower(lowering, step ** 2);
  if (!choice.reached && maxError === undefined) {
    reporter.warn(
      `${choice.order} rounds do not follow the response to one output step (${brief(step)}); give a budget or a smoother response`,
    );
  }
  return planFor(choice);
}
