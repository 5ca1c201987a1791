/** Jacobi polynomials on [-1, 1], for the weight (1 - u)^alpha (1 + u)^beta. This loads ml-matrix. */
import { symmetricEigen } from './eigen.ts';
import { times } from './numbers.ts';

export interface JacobiWeight {
  alpha: number;
  beta: number;
}

export const LEGENDRE: JacobiWeight = { alpha: 0, beta: 0 };

/** u p[n] = link(n + 1) p[n+1] + centre(n) p[n] + link(n) p[n-1]. The first terms are limits of the general ones. */
function recurrence({ alpha, beta }: JacobiWeight) {
  const both = alpha + beta;
  return {
    centre: (n: number) => ((beta - alpha) * (n === 0 ? 1 : both / (2 * n + both))) / (2 * n + both + 2),
    link(n: number): number {
      const m = 2 * n + both;
      return (2 / m) * Math.sqrt((n * (n + alpha) * (n + beta) * (n === 1 ? 1 : (n + both) / (m - 1))) / (m + 1));
    },
  };
}

/** The polynomials up to a degree at u, orthonormal for the weight scaled to a total of 1. */
export function jacobiValues(weight: JacobiWeight, degree: number, u: number): number[] {
  const { centre, link } = recurrence(weight);
  const values = [1];
  for (let n = 0; n < degree; n++)
    values.push(((u - centre(n)) * values[n] - (n > 0 ? link(n) * values[n - 1] : 0)) / link(n + 1));
  return values;
}

/** Gauss quadrature by Golub and Welsch's method. The weights add up to 1. */
export function gaussJacobi(weight: JacobiWeight, points: number): { nodes: number[]; weights: number[] } {
  const { centre, link } = recurrence(weight);
  const entry = (i: number, j: number): number =>
    i === j ? centre(i) : Math.abs(i - j) === 1 ? link(Math.max(i, j)) : 0;
  const { values, vectors } = symmetricEigen(times(points, (i) => times(points, (j) => entry(i, j))));
  return { nodes: values, weights: vectors.map((vector) => vector[0] ** 2) };
}
