/** Chooses the bits of every message of one program. */
import { allocateBits } from '../../math/allocate.ts';
import { maxOf, sum } from '../../math/numbers.ts';
import {
  boundMessages,
  type MessageBounds,
  messageWeights,
  type PerMessage,
  perMessage,
  quantizerError,
  radioBounds,
  type Scales,
} from './bounds.ts';
import { type LinearNetwork, MAX_MESSAGE_BITS, type NetworkDesign } from './program.ts';

export interface AllocationTask extends Pick<NetworkDesign, 'span' | 'allocation'> {
  network: LinearNetwork;
  scales: Scales;
  /** What one bit sent by each node adds to the budgeted average; zero for a node that nobody hears. */
  shares: readonly number[];
}

export interface Allocation extends MessageBounds {
  bits: PerMessage;
  /** Half the width of each quantizer's cells: a whole number of register counts, in physical units. */
  halves: PerMessage;
  /** The budgeted average. */
  spent: number;
}

/** Sizes every quantizer for the given bits, with room for the errors of the rounds before it. */
export function sizeQuantizers(task: AllocationTask, bits: PerMessage): Allocation {
  const { network, scales, shares } = task;
  const halves = perMessage(network);
  const bounds = boundMessages(network, scales, (round, node, range) => {
    const width = bits[round][node];
    const span = task.span === 'input' ? scales.peak : range;
    halves[round][node] = width === 0 ? 0 : Math.max(1, Math.ceil(span / 2 ** width / scales.step)) * scales.step;
    return quantizerError(range, width, halves[round][node]);
  });
  return { ...bounds, bits, halves, spent: sum(bits.map((row) => sum(row.map((width, n) => width * shares[n])))) };
}

export function spansOf(task: AllocationTask, ranges: PerMessage): PerMessage {
  return task.span === 'input' ? ranges.map((row) => row.map(() => task.scales.peak)) : ranges;
}

/** The messages' ranges if none had an error. */
export function cleanRanges({ network, scales }: AllocationTask): PerMessage {
  return boundMessages(network, scales, () => 0).ranges;
}

/** Spreads `budget` so that the sum of weight x error^power is least, taking the spans as fixed. */
function spread(
  task: AllocationTask,
  spans: PerMessage,
  weights: PerMessage,
  power: 1 | 2,
  budget: number,
): PerMessage {
  const { shares, scales } = task;
  const size = shares.length;
  if (task.allocation === 'uniform') {
    const total = Math.floor((budget / sum(shares)) * (1 + 1e-12));
    const widthIn = (round: number): number => Math.floor(total / spans.length) + Number(round < total % spans.length);
    return spans.map((row, round) =>
      row.map((_, n) => (shares[n] > 0 ? Math.min(MAX_MESSAGE_BITS, widthIn(round)) : 0)),
    );
  }
  const flat = allocateBits({
    costs: spans.flatMap(() => shares),
    distortion(item, bits) {
      const [round, node] = [Math.floor(item / size), item % size];
      return weights[round][node] * Math.max(scales.step, spans[round][node] / (1 << bits)) ** power;
    },
    budget,
    maxBits: MAX_MESSAGE_BITS,
  });
  return spans.map((_, round) => Float64Array.from(flat.subarray(round * size, (round + 1) * size)));
}

/** The mean square error at the outputs if each message's error is uniform within `errors`. */
function meanSquare(weights: PerMessage, errors: PerMessage, size: number): number {
  return sum(weights.map((row, round) => sum(row.map((weight, n) => (weight * errors[round][n] ** 2) / 3)))) / size;
}

function cellErrors(spans: PerMessage, bits: PerMessage): PerMessage {
  return spans.map((row, round) => row.map((span, n) => span / 2 ** bits[round][n]));
}

/** The least budget, to within a few single bits, for which `enough` holds; the largest one if none does. */
function leastBudget(task: AllocationTask, enough: (budget: number) => boolean): number {
  let [low, high] = [0, MAX_MESSAGE_BITS * (task.network.updates.length - 1)];
  if (enough(low)) return low;
  while (high - low > Math.max(0.5 / task.shares.length, 0.002 * high)) {
    const middle = (low + high) / 2;
    if (enough(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** Coarse messages widen the later ones, which shifts the best allocation. This many passes settle it. */
const PASSES = 3;

/** The allocation with the least predicted mean square error within a budget, or the cheapest one within an error. */
export function allocateForPower(
  task: AllocationTask,
  goal: { budget: number } | { meanSquare: number },
): Allocation & { meanSquare: number } {
  const weights = messageWeights(task.network, 2);
  const predict = (spans: PerMessage, bits: PerMessage): number =>
    meanSquare(weights, cellErrors(spans, bits), task.shares.length);
  let spans = spansOf(task, cleanRanges(task));
  const tried: (Allocation & { meanSquare: number })[] = [];
  for (let pass = 0; pass < (task.span === 'input' ? 1 : PASSES); pass++) {
    const bitsFor = (budget: number): PerMessage => spread(task, spans, weights, 2, budget);
    const budget =
      'budget' in goal ? goal.budget : leastBudget(task, (b) => predict(spans, bitsFor(b)) <= goal.meanSquare);
    const sized = sizeQuantizers(task, bitsFor(budget));
    spans = spansOf(task, sized.ranges);
    tried.push({ ...sized, meanSquare: predict(spans, sized.bits) });
  }
  return 'budget' in goal ? tried.reduce((a, b) => (b.meanSquare < a.meanSquare ? b : a)) : tried[tried.length - 1];
}

/**
 * The cheapest allocation found whose proven error at each output is within its `allowance`, if there is one. It
 * minimises a weighted sum of the outputs' bounds, and raises the weights of the outputs that come closest.
 */
export function allocateForBound(task: AllocationTask, allowance: Float64Array): Allocation | undefined {
  const { network } = task;
  const usage = (errors: PerMessage): Float64Array =>
    radioBounds(network, errors).map((bound, n) => bound / allowance[n]);
  let ranges = cleanRanges(task);
  let importance = allowance.map((room) => 1 / room);
  let [best, margin]: [Allocation | undefined, number] = [undefined, 1];
  for (let pass = 0; pass < 6 || (!best && pass < 12); pass++) {
    const weights = messageWeights(network, 1, importance);
    const spans = spansOf(task, ranges);
    const bitsFor = (budget: number): PerMessage => spread(task, spans, weights, 1, budget);
    const expected = (bits: PerMessage): PerMessage =>
      cellErrors(spans, bits).map((row, t) => row.map((half, n) => quantizerError(ranges[t][n], bits[t][n], half)));
    const sized = sizeQuantizers(task, bitsFor(leastBudget(task, (b) => maxOf(usage(expected(bitsFor(b)))) <= margin)));
    const used = usage(sized.errors);
    const worst = maxOf(used);
    if (worst <= 1 && (!best || sized.spent < best.spent)) best = sized;
    if (worst === 0) break;
    // The ranges have grown with the new errors; aim lower by as much if that broke the bound.
    margin = worst > 1 && pass > 0 ? (0.99 * margin) / Math.min(worst, 2) : margin;
    ranges = sized.ranges;
    importance = importance.map((weight, n) => weight * Math.max(0.1, used[n] / worst) ** 1.5);
  }
  return best;
}
