/** Dense real matrices as lists of rows. */
import { dot, maxAbs, maxOf, times } from './numbers.ts';

export type Rows = number[][];

export function zeros(rows: number, columns: number): Rows {
  return times(rows, () => new Array<number>(columns).fill(0));
}

export function identity(size: number): Rows {
  return times(size, (i) => times(size, (j) => Number(i === j)));
}

export function transpose(a: Rows): Rows {
  return times(a[0]?.length ?? 0, (j) => a.map((row) => row[j]));
}

export function scaled(a: Rows, factor: number): Rows {
  return a.map((row) => row.map((value) => value * factor));
}

export function apply(a: Rows, x: ArrayLike<number>): number[] {
  return a.map((row) => dot(row, x));
}

/** Adds `weight` times `row` to `total`. */
export function addTo(total: number[], row: ArrayLike<number>, weight: number): void {
  if (weight === 0) return;
  for (let j = 0; j < total.length; j++) total[j] += weight * row[j];
}

/** The product from left to right. Zeros on the left cost nothing. */
export function product(first: Rows, ...rest: Rows[]): Rows {
  return rest.reduce((a, b) => {
    const result = zeros(a.length, b[0]?.length ?? 0);
    for (const [i, row] of a.entries()) for (let k = 0; k < row.length; k++) addTo(result[i], b[k], row[k]);
    return result;
  }, first);
}

export function norm(x: ArrayLike<number>): number {
  return Math.sqrt(dot(x, x));
}

export function largestEntry(a: Rows): number {
  return Math.max(0, maxOf(a.map(maxAbs)));
}

/** Interleaved values as one row per sample. */
export function rowsOf(values: readonly number[], width: number): Rows {
  return times(Math.floor(values.length / width), (n) => values.slice(n * width, (n + 1) * width));
}

/** The solution X of A X = B for a symmetric A, by Cholesky's method; undefined unless A is positive definite. */
export function solvePositive(a: Rows, b: Rows): Rows | undefined {
  const lower = zeros(a.length, a.length);
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = a[i][j];
      for (let k = 0; k < j; k++) rest -= lower[i][k] * lower[j][k];
      if (j === i && !(rest > 1e-14 * a[i][i])) return undefined;
      lower[i][j] = j === i ? Math.sqrt(rest) : rest / lower[j][j];
    }
  }
  const x = b.map((row) => [...row]);
  for (let i = 0; i < a.length; i++) {
    for (let k = 0; k < i; k++) addTo(x[i], x[k], -lower[i][k]);
    x[i] = x[i].map((value) => value / lower[i][i]);
  }
  for (let i = a.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < a.length; k++) addTo(x[i], x[k], -lower[k][i]);
    x[i] = x[i].map((value) => value / lower[i][i]);
  }
  return x;
}
