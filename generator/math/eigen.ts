/** Dense decompositions whose vectors do not depend on the solver. This loads ml-matrix, so kernels must not import it. */
import { EigenvalueDecomposition, Matrix, SingularValueDecomposition } from 'ml-matrix';
import { addTo, norm, product, type Rows, transpose } from './dense.ts';
import { dot, maxAbs, sum } from './numbers.ts';

/** `vectors[k]` has unit length and belongs to `values[k]`. */
export interface Spectrum {
  values: number[];
  vectors: Rows;
}

/** Eigenvalues count as equal within this share of the largest. */
const REPEATED = 1e-9;
/** An entry of a unit vector below this may be round-off, so it decides nothing. */
const NEGLIGIBLE = 1e-6;

/** The runs of equal values in a sorted list, as [first, past the last]. */
export function repeatedRuns(values: readonly number[]): [number, number][] {
  const tolerance = REPEATED * maxAbs(values);
  const starts = [...values.keys()].filter((k) => k === 0 || Math.abs(values[k] - values[k - 1]) > tolerance);
  return starts.map((start, i) => [start, starts[i + 1] ?? values.length]);
}

function signOf(vector: readonly number[]): number {
  return Math.sign(vector.find((value) => Math.abs(value) > NEGLIGIBLE) ?? 1);
}

/**
 * The one basis of the span of orthonormal vectors that Tremblay and Borgnat's rule gives: Gram-Schmidt on the
 * projector's columns from the last to the first, in reverse order, each with a positive first entry.
 */
export function canonicalBasis(vectors: Rows): Rows {
  // Column j of the projector has the coordinates vectors[.][j] in the given basis.
  const mixtures: Rows = [];
  for (let j = vectors[0].length - 1; j >= 0 && mixtures.length < vectors.length; j--) {
    const column = vectors.map((vector) => vector[j]);
    for (let pass = 0; pass < 2; pass++) for (const known of mixtures) addTo(column, known, -dot(known, column));
    const length = norm(column);
    if (length > NEGLIGIBLE) mixtures.push(column.map((value) => value / length));
  }
  return product(mixtures.reverse(), vectors).map((vector) => {
    const sign = signOf(vector);
    return vector.map((value) => sign * value + 0);
  });
}

/** Eigenvalues ascending, with canonical eigenvectors. */
export function symmetricEigen(a: Rows): Spectrum {
  const found = new EigenvalueDecomposition(new Matrix(a), { assumeSymmetric: true });
  const values = [...found.realEigenvalues];
  const columns = transpose(found.eigenvectorMatrix.to2DArray());
  const vectors = repeatedRuns(values).flatMap(([from, to]) => {
    values.fill(sum(values.slice(from, to)) / (to - from), from, to);
    return canonicalBasis(columns.slice(from, to));
  });
  return { values, vectors };
}

/** A = sum of values[k] left[k] right[k]^T, values descending, as many as the shorter side. */
export function singular(a: Rows): { values: number[]; left: Rows; right: Rows } {
  const found = new SingularValueDecomposition(new Matrix(a), { autoTranspose: true });
  const values = found.diagonal.slice(0, Math.min(a.length, a[0].length));
  const [left, right] = [found.leftSingularVectors, found.rightSingularVectors].map((vectors) =>
    transpose(vectors.to2DArray()).slice(0, values.length),
  );
  return { values, left, right };
}

/** The pseudo-inverse, and the rank it found. */
export function pseudoInverse(a: Rows): { rows: Rows; rank: number } {
  const { values, left, right } = singular(a);
  const weights = values.map((value) => (value > 1e-12 * values[0] ? 1 / value : 0));
  const weighted = left.map((vector, k) => vector.map((value) => value * weights[k]));
  return { rows: product(transpose(right), weighted), rank: weights.filter((weight) => weight > 0).length };
}
