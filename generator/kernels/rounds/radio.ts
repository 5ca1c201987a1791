/** What a network's messages cost. */
import { maxOf, sum } from '../../math/numbers.ts';
import { frameLength, type RoundsBlock } from './model.ts';
import type { Budget } from './program.ts';

/** Each node's share of the average that a budget limits. The shares add up to 1, unless there is no link at all. */
export function nodeShares(degrees: readonly number[], cost: Budget['cost']): number[] {
  const total = sum(degrees);
  return degrees.map((degree) => (cost === 'unicast' ? degree / Math.max(1, total) : 1 / degrees.length));
}

export interface RadioCost {
  cost: Budget['cost'];
  /** Per node and snapshot, as `budget.bits` counts them. */
  payloadBits: number;
  /** The same average with headers, padding and checks. */
  totalBits: number;
  rounds: number;
  /** The longest frame. */
  frameBytes: number;
  snapshotsPerFrame: number;
  /** Payload per snapshot: what each node sends, and the average in each round. */
  bitsPerNode: number[];
  bitsPerRound: number[];
}

export function longestFrame(block: RoundsBlock): number {
  return frameLength(block, Math.max(0, maxOf(block.nodes.map((node) => maxOf(node.bits)))));
}

export function radioCost(block: RoundsBlock, cost: Budget['cost']): RadioCost {
  const { nodes, snapshots } = block;
  const shares = nodeShares(
    nodes.map((node) => node.neighbours.length),
    cost,
  );
  const average = (of: (bits: number[]) => number): number =>
    Number(sum(nodes.map((node, n) => shares[n] * of(node.bits))).toPrecision(11));
  return {
    cost,
    payloadBits: average(sum),
    totalBits: average((bits) => (8 * sum(bits.map((width) => frameLength(block, width)))) / snapshots),
    rounds: block.updates.length - 1,
    frameBytes: longestFrame(block),
    snapshotsPerFrame: snapshots,
    bitsPerNode: nodes.map((node) => sum(node.bits)),
    bitsPerRound: nodes[0].bits.map((_, round) => average((bits) => bits[round])),
  };
}
