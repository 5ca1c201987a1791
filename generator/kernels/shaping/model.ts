import { clamp, type Format, type Processor, roundShift, roundShiftWide } from '../model.ts';

/** Values are scaled to lie within this of zero. */
export const SHAPING_HALF = 2 ** 23;
/** The fraction bits of the modes, and of the inverse and the directions of the walk. */
export const SHAPING_MODE_BITS = 15;
export const SHAPING_PIVOT_BITS = 18;
/** Entries of the inverse and of a direction saturate here. */
export const SHAPING_PIVOT_LIMIT = 2 ** 26;
/** A smaller entry of a direction may be round-off, and never blocks a step. */
export const SHAPING_LEAST_PIVOT = 2 ** 8;
/** The bits dropped from a mode's error before it is squared, and from a mode in the decoder. */
export const SHAPING_CHECK_SHIFT = 24;
export const SHAPING_DECODE_SHIFT = 18;
/** The bits dropped from the running error of the greedy search. */
export const SHAPING_GREEDY_SHIFT = 19;

/**
 * What both sides know. A sample is one index per node; then, if `grain` is not 0, the lowest and the highest level in
 * grains above the input's minimum; then, if `digits` is not 0, a flag.
 */
export interface ShapingCode {
  /** One row per node, one entry per mode. */
  modes: number[][];
  bits: number;
  grain: number;
  /** A flagged sample holds each mode as `digits` indices, most significant first, in units of `unit` above `-reach`. */
  digits: number;
  unit: number;
  reach: number;
  /** A sample is flagged if the squared errors of the modes add up to more than this. */
  limit: number;
}

export interface ShapeBlock {
  kernel: 'shape';
  input: Format;
  output: Format;
  saturate: boolean;
  code: ShapingCode;
  /** The nodes in the order of their visits. A walk starts with the first ones free, as many as there are modes. */
  order: number[];
  /** For a walk: the inverse of the transposed rows of those nodes. */
  inverse?: number[][];
  /** For the greedy search: each row's squared length, in the scale of the running error. */
  weights?: number[];
}

function shapingLevel(index: number, bits: number): number {
  return Math.floor((index * 2 * SHAPING_HALF) / (2 ** bits - 1)) - SHAPING_HALF;
}

function shapingIndex(value: number, bits: number): number {
  return roundShift((value + SHAPING_HALF) * (2 ** bits - 1), 24);
}

function modesOf(modes: readonly number[][], values: readonly number[]): number[] {
  return modes[0].map((_, k) => values.reduce((sum, value, node) => sum + modes[node][k] * value, 0));
}

/** Moves `z` without changing its modes, until no more entries than modes are inside the box. */
export function walkToVertex({ code: { modes }, order, inverse = [] }: ShapeBlock, z: number[]): void {
  const free = order.slice(0, inverse.length);
  const matrix = inverse.map((row) => [...row]);
  const limited = (value: number): number => clamp(value, -SHAPING_PIVOT_LIMIT, SHAPING_PIVOT_LIMIT);
  for (const node of order.slice(free.length)) {
    if (Math.abs(z[node]) === SHAPING_HALF) continue;
    // Raising this node by 1 and lowering the free ones by w changes no mode.
    const w = matrix.map((row) =>
      limited(
        roundShift(
          row.reduce((sum, entry, k) => sum + entry * modes[node][k], 0),
          SHAPING_MODE_BITS,
        ),
      ),
    );
    const [up, down] = [1, -1].map((sense) => {
      let stop = { sense, slot: -1, room: SHAPING_HALF - sense * z[node], speed: 2 ** SHAPING_PIVOT_BITS };
      w.forEach((entry, slot) => {
        const [speed, room] = [Math.abs(entry), SHAPING_HALF + sense * Math.sign(entry) * z[free[slot]]];
        if (speed >= SHAPING_LEAST_PIVOT && room * stop.speed < stop.room * speed) stop = { sense, slot, room, speed };
      });
      return stop;
    });
    // The larger pivot keeps the inverse small.
    const { sense, slot, room, speed } =
      down.speed > up.speed || (down.speed === up.speed && down.room < up.room) ? down : up;
    const length = sense * Math.floor((room * 2 ** SHAPING_PIVOT_BITS) / speed);
    z[node] += length;
    free.forEach((other, j) => {
      z[other] = clamp(z[other] - roundShift(length * w[j], SHAPING_PIVOT_BITS), -SHAPING_HALF, SHAPING_HALF);
    });
    if (slot < 0) continue;
    z[free[slot]] = -sense * Math.sign(w[slot]) * SHAPING_HALF;
    free[slot] = node;
    const pivot = matrix[slot].map((entry) => limited(Math.trunc((entry * 2 ** SHAPING_PIVOT_BITS) / w[slot])));
    matrix.forEach((row, j) => {
      matrix[j] =
        j === slot ? pivot : row.map((entry, k) => limited(entry - roundShift(w[j] * pivot[k], SHAPING_PIVOT_BITS)));
    });
  }
}

/** The indices and the flag. If the walk's round-off took it beyond its bound, the modes themselves are sent. */
function shapeByWalk(block: ShapeBlock, z: number[]): { indices: number[]; flag: number[] } {
  const { modes, bits, digits, unit, reach, limit } = block.code;
  const wanted = modesOf(modes, z);
  walkToVertex(block, z);
  const indices = z.map((value) => shapingIndex(value, bits));
  const got = modesOf(
    modes,
    indices.map((index) => shapingLevel(index, bits)),
  );
  const error = wanted.reduce((sum, mode, k) => sum + Math.floor((mode - got[k]) / 2 ** SHAPING_CHECK_SHIFT) ** 2, 0);
  if (error <= limit) return { indices, flag: [0] };
  const digit = (at: number): number =>
    Math.floor((wanted[Math.floor(at / digits)] + reach) / unit) >> (bits * (digits - 1 - (at % digits)));
  return { indices: z.map((_, at) => (at < digits * wanted.length ? digit(at) % 2 ** bits : 0)), flag: [1] };
}

/** Each node in turn takes the level that best cancels the error so far. */
function shapeGreedily({ code: { modes, bits }, order, weights = [] }: ShapeBlock, z: number[]) {
  const error = modes[0].map(() => 0);
  const indices = z.map(() => 0);
  for (const node of order) {
    const pull = Math.trunc(error.reduce((sum, entry, k) => sum + entry * modes[node][k], 0) / weights[node]);
    indices[node] = shapingIndex(clamp(z[node] + pull, -SHAPING_HALF, SHAPING_HALF), bits);
    const miss = z[node] - shapingLevel(indices[node], bits);
    for (const k of error.keys()) error[k] += roundShift(miss * modes[node][k], SHAPING_GREEDY_SHIFT);
  }
  return { indices, flag: [] };
}

/** The counts of the lowest and the highest level, given in grains. */
function shapingBox({ min, max }: { min: number; max: number }, grain: number, [low, high]: number[]): number[] {
  return grain === 0 ? [min, max] : [Math.min(max, min + low * grain), Math.min(max, min + high * grain)];
}

export function createShaper(block: ShapeBlock): Processor {
  const { input } = block;
  const { grain } = block.code;
  return {
    process(values) {
      const all = Array.from(values);
      const output: number[][] = [];
      for (let at = 0; at < all.length; at += input.width) {
        const sample = all.slice(at, at + input.width);
        const [least, most] = [Math.min(...sample) - input.min, Math.max(...sample) - input.min];
        const grains = grain === 0 ? [] : [Math.floor(least / grain), Math.ceil(most / grain)];
        const [low, high] = shapingBox(input, grain, grains);
        const z = sample.map(
          (value) => Number((BigInt(value - low) << 24n) / BigInt(Math.max(1, high - low))) - SHAPING_HALF,
        );
        const { indices, flag } = block.inverse ? shapeByWalk(block, z) : shapeGreedily(block, z);
        output.push(indices, grains, flag);
      }
      return output.flat();
    },
  };
}

export interface UnshapeBlock {
  kernel: 'unshape';
  input: Format;
  output: Format;
  saturate: boolean;
  code: ShapingCode;
  /** The modes lose `drop` bits, are multiplied by one row per node, and lose `shift` more. */
  drop: number;
  synthesis: number[][];
  shift: number;
  /** The result is clamped to these. */
  low: number;
  high: number;
}

export function createUnshaper(block: UnshapeBlock): Processor {
  const { modes, bits, grain, digits, unit, reach } = block.code;
  const { width, origin = block.input } = block.input;
  const sums = modesOf(
    modes,
    modes.map(() => 1),
  );
  return {
    process(words) {
      const all = Array.from(words);
      const output: number[] = [];
      for (let at = 0; at < all.length; at += width) {
        const indices = all.slice(at, at + modes.length).map((index) => Math.min(index, 2 ** bits - 1));
        const [low, high] = shapingBox(origin, grain, all.slice(at + modes.length, at + width));
        const sent = (k: number): number =>
          indices.slice(k * digits, (k + 1) * digits).reduce((value, digit) => value * 2 ** bits + digit, 0);
        const scaled =
          digits > 0 && all[at + width - 1] !== 0
            ? sums.map((_, k) => Math.min(reach, sent(k) * unit + Math.floor(unit / 2) - reach))
            : modesOf(
                modes,
                indices.map((index) => shapingLevel(index, bits)),
              );
        const counts = scaled.map((mode, k) => {
          const swing =
            ((BigInt(mode) >> BigInt(SHAPING_DECODE_SHIFT)) * BigInt(high - low)) >> BigInt(24 - SHAPING_DECODE_SHIFT);
          return (swing + ((BigInt(low + high) * BigInt(sums[k])) >> 1n)) >> BigInt(block.drop);
        });
        for (const row of block.synthesis) {
          const sum = row.reduce((total, entry, k) => total + BigInt(entry) * counts[k], 0n);
          output.push(clamp(roundShiftWide(sum, block.shift), block.low, block.high));
        }
      }
      return output;
    },
  };
}
