/** A local minimum of a smooth function of a few unknowns of about unit scale, by BFGS with numerical slopes. */
import { apply, identity } from './dense.ts';
import { dot } from './numbers.ts';

export interface Minimum {
  x: number[];
  value: number;
}

const NUDGE = 1e-7;

/** Stops when a step gains less than `gain`, in the function's own unit. */
export function descend(
  f: (x: readonly number[]) => number,
  start: readonly number[],
  { steps = 150, gain = 1e-8 } = {},
): Minimum {
  const slopeAt = ({ x, value }: Minimum): number[] => x.map((_, at) => (f(x.with(at, x[at] + NUDGE)) - value) / NUDGE);
  let best: Minimum = { x: [...start], value: f(start) };
  let slope = slopeAt(best);
  let inverse = identity(start.length);
  for (let step = 0; step < steps; step++) {
    const direction = apply(inverse, slope);
    const fall = dot(direction, slope);
    let next: Minimum | undefined;
    for (let length = 1; !next && fall > 0 && length > 1e-8; length /= 3) {
      const x = best.x.map((value, at) => value - length * direction[at]);
      const value = f(x);
      if (value <= best.value - 1e-4 * length * fall) next = { x, value };
    }
    if (!next || best.value - next.value < gain) return next ?? best;
    const nextSlope = slopeAt(next);
    const [moved, bent] = [
      next.x.map((value, at) => value - best.x[at]),
      nextSlope.map((value, at) => value - slope[at]),
    ];
    const [curvature, mapped] = [dot(moved, bent), apply(inverse, bent)];
    if (curvature > 0) {
      const weight = 1 + dot(bent, mapped) / curvature;
      inverse = inverse.map((row, i) =>
        row.map(
          (value, j) =>
            value + (weight * moved[i] * moved[j] - mapped[i] * moved[j] - moved[i] * mapped[j]) / curvature,
        ),
      );
    }
    [best, slope] = [next, nextSlope];
  }
  return best;
}
