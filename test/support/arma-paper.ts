// The filters and the graph of Isufi, Loukas, Simonetto and Leus.
import { randomPoints } from './graphs.ts';

/** Table I, with one member of each conjugate pair: residue, then pole. */
export const TABLE = {
  3: [
    [10.954, 0, -6.666, 0],
    [1.275, 1.005, 0.202, 1.398],
  ],
  5: [
    [-7.025, 0, -3.674, 0],
    [-1.884, -1.298, -0.42, 1.269],
    [1.433, -1.568, 0.703, 1.129],
  ],
  7: [
    [-46.398, 0, -3.842, 0],
    [-20.207, -8.343, 0.102, 1.427],
    [-5.205, 4.946, -0.785, 1.128],
    [3.124, -10.622, 0.902, 1.011],
  ],
};

export const points = randomPoints(100, 1);
export const edges = points.flatMap(([x, y], a) =>
  points.slice(0, a).flatMap(([u, v], b) => (Math.hypot(x - u, y - v) < 0.15 * Math.SQRT2 ? [[b, a, 1]] : [])),
);
