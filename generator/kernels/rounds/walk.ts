/**
 * Walks a network backwards from one register of one node, to find how it depends on every reading, message and
 * rounding. The walk spreads one hop per round, so its cost follows the neighbourhood and not the network.
 */
import { times } from '../../math/numbers.ts';
import { Neighbourhood } from '../../math/sparse.ts';
import type { LinearNetwork } from './program.ts';

/** weights[place] belongs to node nodes[place], for places below `count`. Valid until the walk goes on. */
export interface LocalWeights {
  nodes: Int32Array;
  weights: Float64Array;
  count: number;
}

export interface WalkResult extends LocalWeights {
  /** The 1-norm and the squared 2-norm of the weights on all roundings of registers and sums. */
  roundingGain: number;
  roundingPower: number;
}

export function normOf({ weights, count }: LocalWeights): number {
  let total = 0;
  for (let place = 0; place < count; place++) total += Math.abs(weights[place]);
  return total;
}

export function powerOf({ weights, count }: LocalWeights): number {
  let total = 0;
  for (let place = 0; place < count; place++) total += weights[place] ** 2;
  return total;
}

/** The largest that the weighted sum can be when each node's value is within its entry of `limits`. */
export function worstSum({ nodes, weights, count }: LocalWeights, limits: Float64Array): number {
  let total = 0;
  for (let place = 0; place < count; place++) total += Math.abs(weights[place]) * limits[nodes[place]];
  return total;
}

export class RoundWalker {
  private readonly network: LinearNetwork;
  private readonly around: Neighbourhood;
  /** Weights on each register, and last on the sum, after and before an update. */
  private after: Float64Array[];
  private before: Float64Array[];
  private readonly heard: Float64Array;
  /** Whether update t rounds when it sets each register. */
  private readonly rounds: boolean[][];

  constructor(network: LinearNetwork) {
    const vectors = (): Float64Array[] =>
      times(network.updates[0].length + 1, () => new Float64Array(network.shift.size));
    this.network = network;
    this.around = new Neighbourhood(network.shift);
    this.after = vectors();
    this.before = vectors();
    this.heard = new Float64Array(network.shift.size);
    this.rounds = network.updates.map((rows) => rows.map((gains) => !gains.every(Number.isInteger)));
  }

  /**
   * Walks back from a register as update `last` leaves it. `onMessages` sees the weights on the quantization errors of
   * each earlier round, latest first; the result holds the weights on the readings.
   */
  walk(
    node: number,
    register: number,
    last: number,
    onMessages?: (round: number, at: LocalWeights) => void,
  ): WalkResult {
    const { around, heard } = this;
    const { shift, updates, send } = this.network;
    const { nodes } = around;
    const sum = updates[0].length;
    let [roundingGain, roundingPower, count] = [0, 0, 1];
    const addRounding = (weights: Float64Array): void => {
      roundingGain += normOf({ nodes, weights, count });
      roundingPower += powerOf({ nodes, weights, count });
    };
    around.centre(node);
    for (let each = 0; each < sum; each++) this.after[each][0] = Number(each === register);

    for (let t = last, hops = 0; ; t--, hops++) {
      const { after, before } = this;
      const reach = t === 0 ? count : around.reach(hops + 1);
      for (const weights of before) weights.fill(0, 0, reach);
      updates[t].forEach((gains, to) => {
        const weights = after[to];
        if (this.rounds[t][to]) addRounding(weights);
        gains.forEach((gain, from) => {
          const target = before[from];
          if (gain !== 0) for (let place = 0; place < count; place++) target[place] += gain * weights[place];
        });
      });
      if (t === 0) return { nodes, weights: before[0], count, roundingGain, roundingPower };

      const [onSum, onSent] = [before[sum], before[send]];
      addRounding(onSum);
      around.spread(shift, onSum, hops, heard);
      count = reach;
      for (let place = 0; place < count; place++)
        onSent[place] += heard[place] + onSum[place] * shift.diagonal[nodes[place]];
      onMessages?.(t - 1, { nodes, weights: heard, count });
      [this.after, this.before] = [before, after];
    }
  }
}
