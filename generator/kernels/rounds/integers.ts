/** Between a network's real numbers and its integers. */
import { floorLog2, maxAbs, maxOf, roundEvenly } from '../../math/numbers.ts';
import { multiply, sparseFromRows, sparseRow } from '../../math/sparse.ts';
import type { PerMessage, Scales } from './bounds.ts';
import type { NodeTable, RoundsBlock } from './model.ts';
import type { LinearNetwork } from './program.ts';

export const WEIGHT_SHIFT = 24;
export const REGISTER_BITS = 28;

/** Products of 28-bit registers and 30-bit gains leave room for 64 terms in a 64-bit sum. */
export function gainShiftOf({ updates }: LinearNetwork): number {
  return Math.min(28, 28 - floorLog2(maxAbs(updates.flat(2))));
}

/** The network with its weights and gains rounded as they will ship. */
export function roundNetwork(network: LinearNetwork): LinearNetwork {
  const rounder = (shift: number) => (value: number) => roundEvenly(value * 2 ** shift) / 2 ** shift;
  const [weight, gain] = [rounder(WEIGHT_SHIFT), rounder(gainShiftOf(network))];
  const { shift, updates } = network;
  return {
    ...network,
    shift: { ...shift, diagonal: shift.diagonal.map(weight), values: shift.values.map(weight) },
    updates: updates.map((rows) => rows.map((gains) => gains.map(gain))),
  };
}

export function rowTable({ shift }: LinearNetwork, node: number): Pick<NodeTable, 'own' | 'neighbours' | 'weights'> {
  const { diagonal, columns, values } = sparseRow(shift, node);
  return {
    own: diagonal * 2 ** WEIGHT_SHIFT,
    neighbours: [...columns],
    weights: values.map((v) => v * 2 ** WEIGHT_SHIFT),
  };
}

export function scalesOf({ input, centre, fraction }: Pick<RoundsBlock, 'input' | 'centre' | 'fraction'>): Scales {
  return { peak: Math.max(centre - input.min, input.max - centre) * input.step, step: input.step / 2 ** fraction };
}

/** The linear part of what a block computes, exactly. */
export function networkOf(block: RoundsBlock): LinearNetwork {
  const { send, result, output, outputGain, outputShift } = block;
  const weight = (counts: number): number => counts / 2 ** block.weightShift;
  const rows = block.nodes.map((node) => ({
    diagonal: weight(node.own),
    columns: node.neighbours,
    values: node.weights.map(weight),
  }));
  return {
    send,
    result,
    shift: sparseFromRows(rows),
    updates: block.updates.map((update) => update.map((gains) => gains.map((gain) => gain / 2 ** block.gainShift))),
    scale: ((outputGain / 2 ** outputShift) * output.step) / scalesOf(block).step,
  };
}

/**
 * The most that each register, and last the neighbour sum, can be at any node in any round. Messages and the final
 * result have ranges of their own; the other values are bounded from those, term by term.
 */
export function registerPeaks(
  { shift, updates, send, result }: LinearNetwork,
  { peak, step }: Scales,
  known: { ranges: PerMessage; errors: PerMessage; results: Float64Array },
): number[] {
  const magnitudes = { ...shift, diagonal: shift.diagonal.map(Math.abs), values: shift.values.map(Math.abs) };
  const zeros = new Float64Array(shift.size);
  let limits: Float64Array[] = updates[0].map((_, register) => zeros.map(() => (register === 0 ? peak + step / 2 : 0)));
  const peaks = [...limits.map(maxOf), 0];
  updates.forEach((update, t) => {
    const heard = t === 0 ? zeros : known.ranges[t - 1].map((range, n) => range + known.errors[t - 1][n]);
    const sources = [...limits, multiply(magnitudes, heard).map((limit) => limit + step / 2)];
    limits = update.map((gains, to) => {
      if (t === updates.length - 1 && to === result) return known.results;
      if (t < updates.length - 1 && to === send) return known.ranges[t];
      const rounding = gains.every(Number.isInteger) ? 0 : step / 2;
      return zeros.map((_, n) => gains.reduce((total, gain, i) => total + Math.abs(gain) * sources[i][n], rounding));
    });
    [...limits, sources[limits.length]].forEach((values, i) => {
      peaks[i] = Math.max(peaks[i], maxOf(values));
    });
  });
  return peaks;
}
