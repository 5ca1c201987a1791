/** Chooses a network's number of rounds together with its bits. */
import type { Reporter } from '../errors.ts';
import {
  type Allocation,
  type AllocationTask,
  allocateForBound,
  allocateForPower,
} from '../kernels/rounds/allocation.ts';
import { applyNetwork } from '../kernels/rounds/program.ts';
import type { ExactFilter } from '../math/graph-response.ts';
import { sum, times } from '../math/numbers.ts';
import { seededRandom } from '../math/random.ts';

export interface OrderSearch {
  orders: readonly number[];
  taskFor(order: number): AllocationTask;
  exact: ExactFilter;
  reporter: Reporter;
}

export interface OrderChoice {
  order: number;
  allocation: Allocation;
}

/** Orders to try past the best one so far. Responses that are nearly even or odd gain only at every other order. */
const PATIENCE = 3;

/** The share of a typical field's power that is common to all nodes. No samples are consulted. */
const COMMON_SHARE = 0.8;

/** The mean square by which each order's polynomial misses the exact filter, on seeded fields that fill the range. */
function missEstimator(search: OrderSearch): (order: number) => number {
  const { scales, shares } = search.taskFor(search.orders[0]);
  const random = seededRandom(1);
  const size = scales.peak / Math.sqrt(3);
  const fields = times(Math.max(2, Math.ceil(2000 / shares.length)), () =>
    Float64Array.from(shares, () => size * (Math.sqrt(COMMON_SHARE) + Math.sqrt(1 - COMMON_SHARE) * random.normal())),
  );
  const wanted = fields.map((field) => search.exact.apply(field));
  return (order) => {
    const { network } = search.taskFor(order);
    const misses = fields.map((field, i) => sum(applyNetwork(network, field).map((y, n) => (y - wanted[i][n]) ** 2)));
    return sum(misses) / (fields.length * shares.length);
  };
}

/** The order with the lowest score. An order without a result does not use up patience until one has been found. */
function bestOrder(
  search: OrderSearch,
  attempt: (order: number, best: number) => { allocation: Allocation; score: number } | undefined,
) {
  let best: (OrderChoice & { score: number }) | undefined;
  let stale = 0;
  for (const order of search.orders) {
    search.reporter.progress(`allocating bits for ${order} rounds`);
    const result = attempt(order, best?.score ?? Number.POSITIVE_INFINITY);
    if (result && (!best || result.score < 0.99 * best.score)) [best, stale] = [{ order, ...result }, 0];
    else if (best && ++stale >= PATIENCE) break;
  }
  return best;
}

/** The least predicted error within a budget. Below `floor`, a mean square, more rounds gain nothing. */
export function leastError(search: OrderSearch, budget: number, floor: number): OrderChoice {
  const missOf = missEstimator(search);
  return bestOrder(search, (order, best) => {
    const miss = missOf(order) + floor;
    if (miss >= best) return undefined;
    const allocation = allocateForPower(search.taskFor(order), { budget });
    return { allocation, score: miss + allocation.meanSquare };
  }) as OrderChoice;
}

/**
 * The fewest bits for a predicted mean square error. Where no order comes that close, the messages are made as
 * accurate as the best polynomial is, and `reached` is false.
 */
export function fewestBitsForPower(search: OrderSearch, meanSquare: number): OrderChoice & { reached: boolean } {
  const missOf = missEstimator(search);
  const found = bestOrder(search, (order) => {
    const room = meanSquare - missOf(order);
    const allocation =
      room > 0.1 * meanSquare ? allocateForPower(search.taskFor(order), { meanSquare: room }) : undefined;
    return allocation && { allocation, score: allocation.spent };
  });
  if (found) return { ...found, reached: true };
  const order = search.orders[search.orders.length - 1];
  return {
    order,
    allocation: allocateForPower(search.taskFor(order), { meanSquare: missOf(order) / 4 }),
    reached: false,
  };
}

/** The fewest bits for a proven bound. `allowanceFor` gives the error that an order leaves to the radio at each node. */
export function fewestBitsForBound(
  search: OrderSearch,
  maxError: number,
  allowanceFor: (order: number) => Float64Array,
): OrderChoice | undefined {
  const missOf = missEstimator(search);
  let hopeless = 0;
  return bestOrder(search, (order) => {
    // The worst miss is above the typical one, so this cheap test spares the row-by-row bounds of low orders.
    const miss = Math.sqrt(missOf(order));
    if (miss > maxError || hopeless >= PATIENCE) return undefined;
    const allowance = allowanceFor(order);
    const allocation = allowance.every((room) => room > 0)
      ? allocateForBound(search.taskFor(order), allowance)
      : undefined;
    if (!allocation && miss < 1e-3 * maxError) hopeless++;
    return allocation && { allocation, score: allocation.spent };
  });
}
