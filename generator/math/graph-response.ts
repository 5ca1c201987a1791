/** Exact filters g(L), in doubles: the ideal that a network design is measured against. */
import { chebyshevSeries, chebyshevValue } from './chebyshev.ts';
import { type Graph, laplacian, spectrumBound, symmetricForm } from './graph.ts';
import { dot, maxAbs, maxOf, sum, sumAbs, times } from './numbers.ts';
import { addScaled, affine, multiply, Neighbourhood, toDense } from './sparse.ts';

/** Up to this size, a response that no short series follows is applied through the eigenvectors. */
export const DENSE_NODE_LIMIT = 600;

/** The degrees to try a series at. */
const SERIES_DEGREES = [96, 512];

/** The gain of one filter at an eigenvalue, or those of several. */
export type Responses = (lambda: number) => number | readonly number[];

export interface MatrixRow {
  /** In the order of a Neighbourhood. */
  nodes: Int32Array;
  /** The entries of one filter after another. */
  values: Float64Array;
  /** A bound on the 1-norm of what the true rows have beyond `values`. */
  remainder: number;
}

export interface ExactFilter {
  /** The outputs of one filter after another. */
  apply(x: ArrayLike<number>): Float64Array;
  /** One row of each filter, accurate to `tolerance` in the 1-norm if it can be. Valid until the next call. */
  row(node: number, tolerance: number): MatrixRow;
  /** The most that the filters' outputs at a node can be off in all, per unit of the input's peak. */
  uncertainty: number;
}

async function denseFilter(graph: Graph, responses: (lambda: number) => readonly number[]): Promise<ExactFilter> {
  const { EigenvalueDecomposition } = await import('ml-matrix');
  const { matrix, scales } = symmetricForm(graph);
  const { size } = matrix;
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(toDense(matrix), {
    assumeSymmetric: true,
  });
  const top = spectrumBound(graph);
  // Snapped, so that a zero or repeated eigenvalue falls on one side of a step in the response.
  const gains = realEigenvalues.map((value) =>
    responses(Math.min(1, Math.abs(Number((value / top).toFixed(12)))) * top),
  );
  const vectors = times(size, (k) => Float64Array.from(eigenvectorMatrix.getColumn(k)));
  /** The sum of the eigenvectors, weighted by `spectrum` and by each filter's gains. */
  const combine = (spectrum: readonly number[]): Float64Array[] =>
    gains[0].map((_, filter) => {
      const total = new Float64Array(size);
      for (let k = 0; k < size; k++) addScaled(total, spectrum[k] * gains[k][filter], vectors[k]);
      return total;
    });
  const around = new Neighbourhood(matrix);
  const uncertainty = 1e-10 * maxOf(gains.map(sumAbs));
  return {
    apply(x) {
      const scaled = scales.map((scale, n) => scale * x[n]);
      const outputs = combine(vectors.map((vector) => dot(vector, scaled)));
      return new Float64Array(outputs.length * size).map(
        (_, at) => outputs[Math.floor(at / size)][at % size] / scales[at % size],
      );
    },
    row(node) {
      around.centre(node);
      const nodes = around.nodes.subarray(0, around.all());
      const rows = combine(vectors.map((vector) => vector[node] / scales[node]));
      const values = Float64Array.from(rows.flatMap((row) => Array.from(nodes, (other) => row[other] * scales[other])));
      return { nodes, values, remainder: uncertainty };
    },
    uncertainty,
  };
}

/** Each filter's series, all of one length, up to where they stop mattering; `ends` if that is below `degree`. */
function fitSeries(at: (s: number) => readonly number[], degree: number): { series: number[][]; ends: boolean } {
  const series = at(0).map((_, filter) => chebyshevSeries((s) => at(s)[filter], degree));
  const negligible = 1e-14 * maxOf(series.map(maxAbs));
  const length = Math.max(1, maxOf(series.map((terms) => terms.findLastIndex((c) => Math.abs(c) > negligible) + 1)));
  return { series: series.map((terms) => terms.slice(0, length)), ends: length <= 0.9 * degree };
}

/** Twice the largest miss of each series, on a grid finer than its terms, added up. */
function missOf(at: (s: number) => readonly number[], series: readonly number[][]): number {
  const points = Math.max(2048, 16 * series[0].length);
  const grid = times(points + 1, (i) => Math.cos((Math.PI * i) / points));
  const misses = series.map((terms, filter) => maxAbs(grid.map((s) => at(s)[filter] - chebyshevValue(terms, s))));
  return 2 * sum(misses) + 1e-14 * maxOf(series.map(maxAbs));
}

/** Chebyshev series of one length in S = 2 L / spectrumBound - I. `miss` is how far they may be off, in all. */
export function seriesFilter(graph: Graph, series: readonly number[][], miss = 0): ExactFilter {
  const shift = affine(laplacian(graph), 2 / spectrumBound(graph), -1);
  const { size } = shift;
  const { scales } = symmetricForm(graph);
  // A function of L that stays under 1 on the spectrum has a row i of 1-norm at most |d|₂ / d[i] (Cauchy-Schwarz).
  const norm = Math.sqrt(dot(scales, scales));
  const spread = scales.map((scale) => norm / scale);
  const tails = series[0].map((_, k) => miss + sum(series.map((terms) => sumAbs(terms.slice(k + 1)))));
  const around = new Neighbourhood(shift);
  const values = new Float64Array(series.length * size);
  const [product, ...terms] = times(3, () => new Float64Array(size));
  const addTerm = (into: Float64Array, stride: number, k: number, term: Float64Array, count: number): void => {
    for (let filter = 0; filter < series.length; filter++) {
      const [gain, first] = [series[filter][k], filter * stride];
      for (let at = 0; at < count; at++) into[first + at] += gain * term[at];
    }
  };

  return {
    apply(x) {
      const outputs = new Float64Array(series.length * size);
      let [previous, current]: Float64Array[] = [Float64Array.from(x), Float64Array.from(x)];
      addTerm(outputs, size, 0, current, size);
      for (let k = 1; k < tails.length; k++) {
        const next = multiply(shift, current);
        if (k > 1) for (let n = 0; n < size; n++) next[n] = 2 * next[n] - previous[n];
        addTerm(outputs, size, k, next, size);
        [previous, current] = [current, next];
      }
      return outputs;
    },
    row(node, tolerance) {
      const enough = tails.findIndex((tail) => tail * spread[node] <= Math.max(tolerance, 2 * miss * spread[node]));
      around.centre(node);
      let reach = 1;
      for (let k = 0; k < enough; k++) reach = around.reach(reach);
      for (const term of terms) term.fill(0, 0, reach);
      values.fill(0, 0, series.length * reach);
      terms[0][0] = 1;
      addTerm(values, reach, 0, terms[0], 1);
      for (let k = 1, count = 1; k <= enough; k++) {
        const [current, older] = [terms[(k - 1) & 1], terms[k & 1]];
        const length = around.spread(current, count, product);
        around.addDiagonal(current, count, product);
        count = length;
        for (let place = 0; place < count; place++) older[place] = (k === 1 ? 1 : 2) * product[place] - older[place];
        addTerm(values, reach, k, older, count);
      }
      const remainder = tails[enough] * spread[node];
      return { nodes: around.nodes.subarray(0, reach), values: values.subarray(0, series.length * reach), remainder };
    },
    uncertainty: miss * maxOf(spread),
  };
}

export async function exactFilter(graph: Graph, responses: Responses): Promise<ExactFilter> {
  const top = spectrumBound(graph);
  const listed = (lambda: number): readonly number[] => [responses(lambda)].flat();
  const known = new Map<number, readonly number[]>();
  const at = (s: number): readonly number[] => {
    if (!known.has(s)) known.set(s, listed(((s + 1) * top) / 2));
    return known.get(s) as readonly number[];
  };
  for (const degree of SERIES_DEGREES) {
    const { series, ends } = fitSeries(at, degree);
    const lastResort = degree === SERIES_DEGREES.at(-1) && graph.ids.length > DENSE_NODE_LIMIT;
    const miss = ends || lastResort ? missOf(at, series) : Number.POSITIVE_INFINITY;
    if (lastResort || miss <= 1e-10 * maxOf(series.map(maxAbs))) return seriesFilter(graph, series, miss);
  }
  return denseFilter(graph, listed);
}
