/** The exact filter g(L), in doubles: the ideal that a network design is measured against. */
import { chebyshevApply, chebyshevSeries, chebyshevValue } from './chebyshev.ts';
import type { Formula } from './formula.ts';
import { type Graph, laplacian, spectrumBound, symmetricForm } from './graph.ts';
import { dot, maxAbs, maxOf, sumAbs, times } from './numbers.ts';
import { affine, multiply, Neighbourhood, toDense } from './sparse.ts';

/** Up to this size, a response that no short series follows is applied through the eigenvectors. */
export const DENSE_NODE_LIMIT = 600;

const MAX_SERIES_DEGREE = 512;

export interface MatrixRow {
  nodes: ArrayLike<number>;
  values: ArrayLike<number>;
  /** A bound on the 1-norm of what the true row has beyond `values`. */
  remainder: number;
}

export interface ExactFilter {
  apply(x: ArrayLike<number>): Float64Array;
  /** One row, accurate to `tolerance` in the 1-norm if it can be. Valid until the next call. */
  row(node: number, tolerance: number): MatrixRow;
  /** The most that an entry of `apply` can be off, per unit of the input's peak. */
  uncertainty: number;
}

async function denseFilter(graph: Graph, response: Formula): Promise<ExactFilter> {
  const { EigenvalueDecomposition } = await import('ml-matrix');
  const { matrix, scales } = symmetricForm(graph);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(toDense(matrix), {
    assumeSymmetric: true,
  });
  const top = spectrumBound(graph);
  // Snapped, so that a zero or repeated eigenvalue falls on one side of a step in the response.
  const gains = realEigenvalues.map((value) =>
    response(Math.min(1, Math.abs(Number((value / top).toFixed(12)))) * top),
  );
  const vectors = eigenvectorMatrix.to2DArray();
  const rows = vectors.map((vector, i) => {
    const weighted = vector.map((value, k) => value * gains[k]);
    return Float64Array.from(vectors, (other, j) => (dot(weighted, other) * scales[j]) / scales[i]);
  });
  const nodes = times(matrix.size, (node) => node);
  const uncertainty = 1e-10 * maxAbs(gains);
  return {
    apply: (x) => Float64Array.from(rows, (row) => dot(row, x)),
    row: (node) => ({ nodes, values: rows[node], remainder: uncertainty }),
    uncertainty,
  };
}

/** The response's series up to where it stops mattering, and twice its largest miss on a grid finer than its terms. */
function fitSeries(f: (s: number) => number): { series: number[]; miss: number } {
  const series = chebyshevSeries(f, MAX_SERIES_DEGREE);
  const negligible = 1e-14 * maxAbs(series);
  while (series.length > 1 && Math.abs(series[series.length - 1]) <= negligible) series.pop();
  const grid = times(8193, (i) => Math.cos((Math.PI * i) / 8192));
  return { series, miss: 2 * maxAbs(grid.map((s) => f(s) - chebyshevValue(series, s))) + negligible };
}

function seriesFilter(graph: Graph, series: readonly number[], miss: number): ExactFilter {
  const shift = affine(laplacian(graph), 2 / spectrumBound(graph), -1);
  const { scales } = symmetricForm(graph);
  // A function of L that stays under 1 on the spectrum has a row i of 1-norm at most |d|₂ / d[i] (Cauchy-Schwarz).
  const norm = Math.sqrt(dot(scales, scales));
  const spread = scales.map((scale) => norm / scale);
  const tails = series.map((_, k) => miss + sumAbs(series.slice(k + 1)));
  const around = new Neighbourhood(shift);
  const [values, product, ...terms] = times(4, () => new Float64Array(shift.size));

  return {
    apply: (x) => chebyshevApply(series, (vector) => multiply(shift, vector), Float64Array.from(x)),
    row(node, tolerance) {
      const enough = tails.findIndex((tail) => tail * spread[node] <= Math.max(tolerance, 2 * miss * spread[node]));
      around.centre(node);
      const count = around.reach(enough);
      for (const vector of [values, ...terms]) vector.fill(0, 0, count);
      terms[0][0] = 1;
      values[0] = series[0];
      for (let k = 1; k <= enough; k++) {
        const [current, older] = [terms[(k - 1) & 1], terms[k & 1]];
        around.spread(shift, current, k - 1, product);
        for (let place = around.reach(k) - 1; place >= 0; place--) {
          const shifted = product[place] + current[place] * shift.diagonal[around.nodes[place]];
          older[place] = k === 1 ? shifted : 2 * shifted - older[place];
          values[place] += series[k] * older[place];
        }
      }
      const remainder = tails[enough] * spread[node];
      return { nodes: around.nodes.subarray(0, count), values: values.subarray(0, count), remainder };
    },
    uncertainty: miss * maxOf(spread),
  };
}

export async function exactFilter(graph: Graph, response: Formula): Promise<ExactFilter> {
  const top = spectrumBound(graph);
  const { series, miss } = fitSeries((s) => response(((s + 1) * top) / 2));
  const smooth = miss <= 1e-10 * maxAbs(series);
  return smooth || graph.ids.length > DENSE_NODE_LIMIT
    ? seriesFilter(graph, series, miss)
    : denseFilter(graph, response);
}
