/** Ranges of a network's messages, and how their errors reach the outputs. All in the input's physical units. */
import type { ExactFilter } from '../../math/graph-response.ts';
import { sumAbs, times } from '../../math/numbers.ts';
import type { LinearNetwork } from './program.ts';
import { type LocalWeights, normOf, powerOf, RoundWalker, worstSum } from './walk.ts';

/** One number per round and node. */
export type PerMessage = Float64Array[];

/** Covers the round-off of the walks, whose weights pass through at most 200 updates. */
export const ROUND_OFF = 1 + 1e-9;

export interface Scales {
  /** The most that a centred reading can be. */
  peak: number;
  /** The worth of one count of a register. */
  step: number;
}

export interface MessageBounds {
  /** No message exceeds its range, whatever the readings and the errors of earlier rounds. */
  ranges: PerMessage;
  /** The most that a receiver's copy differs from the message. */
  errors: PerMessage;
}

export function perMessage({ updates, shift }: LinearNetwork): PerMessage {
  return times(updates.length - 1, () => new Float64Array(shift.size));
}

/** The worst error of a quantizer with 2^bits cells of width 2 `half`, on a value within ±range. */
export function quantizerError(range: number, bits: number, half: number): number {
  return bits === 0 ? range : half + Math.max(0, range - half * 2 ** bits);
}

/** Goes through the rounds in order. `errorOf` is told each message's range and returns its worst error. */
export function boundMessages(
  network: LinearNetwork,
  { peak, step }: Scales,
  errorOf: (round: number, node: number, range: number) => number,
): MessageBounds {
  const walker = new RoundWalker(network);
  const [ranges, errors] = [perMessage(network), perMessage(network)];
  ranges.forEach((row, round) => {
    for (let node = 0; node < row.length; node++) {
      let noise = 0;
      const walked = walker.walk(node, network.send, round, (earlier, at) => {
        noise += worstSum(at, errors[earlier]);
      });
      row[node] = (normOf(walked) * (peak + step) + noise + (walked.roundingGain * step) / 2) * ROUND_OFF;
      errors[round][node] = errorOf(round, node, row[node]);
    }
  });
  return { ranges, errors };
}

/** Calls `visit` with the weights that each round's errors have on each output, before the network's scale. */
function eachOutput(network: LinearNetwork, visit: (node: number, round: number, at: LocalWeights) => void): void {
  const walker = new RoundWalker(network);
  for (let node = 0; node < network.shift.size; node++) {
    walker.walk(node, network.result, network.updates.length - 1, (round, at) => visit(node, round, at));
  }
}

/** How much each message's error counts: the sum over outputs of `importance` times its weight to the given power. */
export function messageWeights(network: LinearNetwork, power: 1 | 2, importance?: Float64Array): PerMessage {
  const totals = perMessage(network);
  eachOutput(network, (node, round, { nodes, weights, count }) => {
    const [row, factor] = [totals[round], (importance?.[node] ?? 1) * network.scale ** power];
    for (let place = 0; place < count; place++) {
      row[nodes[place]] += factor * (power === 1 ? Math.abs(weights[place]) : weights[place] * weights[place]);
    }
  });
  return totals;
}

/** The most that the messages' errors can move each output. */
export function radioBounds(network: LinearNetwork, errors: PerMessage): Float64Array {
  const bounds = new Float64Array(network.shift.size);
  eachOutput(network, (node, round, at) => {
    bounds[node] += worstSum(at, errors[round]) * network.scale * ROUND_OFF;
  });
  return bounds;
}

/** One output's linear part, against the exact filter. Gains are per unit of input or of rounding error. */
export interface OutputGains {
  /** The 1-norm of the output's weights on the readings. */
  signal: number;
  /** The 1-norm and squared 2-norm of those weights less the exact filter's. */
  miss: number;
  missPower: number;
  /** The same norms of the exact filter's weights. */
  exact: number;
  exactPower: number;
  rounding: number;
  roundingPower: number;
}

/** The weights of one output on the readings, less the exact filter's, and what that leaves out. */
export function missOf(
  network: LinearNetwork,
  walked: LocalWeights,
  exact: ExactFilter,
  node: number,
  into: Float64Array,
) {
  const places = walked.nodes.subarray(0, walked.count);
  const subtract = (tolerance: number) => {
    const row = exact.row(node, tolerance);
    places.forEach((other, place) => {
      into[other] = network.scale * walked.weights[place];
    });
    for (let at = 0; at < row.nodes.length; at++) into[row.nodes[at]] -= row.values[at];
    const nodes = row.nodes.length > places.length ? Int32Array.from(row.nodes) : places.slice();
    const weights = Float64Array.from(nodes, (other) => into[other]);
    for (const other of nodes) into[other] = 0;
    return { nodes, weights, count: nodes.length, row };
  };
  // The exact row of a large graph is a long series: take only as much of it as the size of the miss calls for.
  const rough = subtract(0.02 * network.scale);
  const tolerance = 0.01 * normOf(rough);
  return rough.row.remainder <= tolerance ? rough : subtract(tolerance);
}

export function outputGains(network: LinearNetwork, exact: ExactFilter): OutputGains[] {
  const walker = new RoundWalker(network);
  const scratch = new Float64Array(network.shift.size);
  const { scale } = network;
  return times(network.shift.size, (node) => {
    const walked = walker.walk(node, network.result, network.updates.length - 1);
    const miss = missOf(network, walked, exact, node, scratch);
    const exactRow = Float64Array.from(miss.row.values);
    return {
      signal: scale * normOf(walked) * ROUND_OFF,
      miss: normOf(miss) * ROUND_OFF + miss.row.remainder + 1e-12 * scale * normOf(walked),
      missPower: powerOf(miss),
      exact: sumAbs(exactRow) * ROUND_OFF + miss.row.remainder,
      exactPower: exactRow.reduce((total, value) => total + value * value, 0),
      rounding: scale * walked.roundingGain * ROUND_OFF,
      roundingPower: scale ** 2 * walked.roundingPower,
    };
  });
}
