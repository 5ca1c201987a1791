/** Builds inputs that drive a value of a flow to an extreme. */
import { dot, type Interval, sumAbs } from '../math/numbers.ts';
import type { InputWeights } from './error.ts';
import type { Flow, NodeId } from './flow.ts';
import { Walker } from './sensitivity.ts';

/** The part of an impulse response that a witness may leave out to stay short. */
const IGNORED_SHARE = 1e-3;

/** How the largest firing of a node depends on the input. */
export function weightsOf(flow: Flow, walker: Walker, node: NodeId): InputWeights {
  const width = flow.inputs.length;
  const all = walker.phases(node).map((tick) => {
    const found: InputWeights = { latest: Math.floor(tick / flow.ticksPerInput), weights: [] };
    walker.walk(node, tick, (id, now, weight) => {
      if (id >= width) return;
      const at = (found.latest - now / flow.ticksPerInput) * width + id;
      while (found.weights.length <= at) found.weights.push(0);
      found.weights[at] = weight;
    });
    return found;
  });
  return all.reduce((best, next) => (sumAbs(next.weights) > sumAbs(best.weights) ? next : best));
}

/** Input samples after which every node of the flow fires in the same pattern again. */
export function cycleOf(flow: Flow): number {
  const { cycles } = new Walker(flow, false);
  return Math.ceil(cycles.reduce((a, b) => Math.max(a, b)) / flow.ticksPerInput);
}

export interface WitnessShape {
  width: number;
  /** The input's counts. */
  counts: Interval;
  cycle: number;
}

/**
 * The input, from reset, that makes `direction` times the weighted sum largest at its last sample. It is a whole
 * number of cycles longer than `latest + 1`, so that it ends on the phase the weights were taken at.
 */
export function extremeInput({ latest, weights }: InputWeights, direction: 1 | -1, shape: WitnessShape): number[] {
  const { width, counts, cycle } = shape;
  const choice = (at: number): number => (direction * (weights[at] ?? 0) > 0 ? counts.max : counts.min);
  const ages = Math.ceil(weights.length / width);
  const gains = [0];
  for (let age = 0; age < ages; age++) {
    const row = weights.slice(age * width, (age + 1) * width);
    gains.push(
      gains[age] +
        direction *
          dot(
            row,
            row.map((_, word) => choice(age * width + word)),
          ),
    );
  }
  const lengths: number[] = [];
  for (let length = latest + 1; length < ages + cycle || lengths.length === 0; length += cycle) lengths.push(length);
  const gainAt = (length: number): number => gains[Math.min(length, ages)];
  const best = lengths.reduce((most, length) => Math.max(most, gainAt(length)), gainAt(lengths[0]));
  const length = lengths.find((each) => gainAt(each) >= best - IGNORED_SHARE * Math.abs(best)) ?? lengths[0];
  return Array.from({ length: length * width }, (_, i) =>
    choice((length - 1 - Math.floor(i / width)) * width + (i % width)),
  );
}
