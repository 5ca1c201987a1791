/** Square sparse matrices in compressed rows, and vectors that stay local to a few nodes of a large graph. */

export interface SparseMatrix {
  size: number;
  diagonal: Float64Array;
  /** The off-diagonal entries of row i are those from starts[i] up to starts[i + 1], in column order. */
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

export interface SparseRow {
  diagonal: number;
  columns: readonly number[];
  values: readonly number[];
}

export function sparseFromRows(rows: readonly SparseRow[]): SparseMatrix {
  const starts = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => {
    starts[i + 1] = starts[i] + row.columns.length;
  });
  return {
    size: rows.length,
    diagonal: Float64Array.from(rows, (row) => row.diagonal),
    starts,
    columns: Int32Array.from(rows.flatMap((row) => row.columns)),
    values: Float64Array.from(rows.flatMap((row) => row.values)),
  };
}

export function sparseRow(matrix: SparseMatrix, i: number): SparseRow {
  const [from, to] = [matrix.starts[i], matrix.starts[i + 1]];
  return {
    diagonal: matrix.diagonal[i],
    columns: [...matrix.columns.subarray(from, to)],
    values: [...matrix.values.subarray(from, to)],
  };
}

export function multiply(matrix: SparseMatrix, x: ArrayLike<number>): Float64Array {
  const { size, diagonal, starts, columns, values } = matrix;
  const y = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let total = diagonal[i] * x[i];
    for (let at = starts[i]; at < starts[i + 1]; at++) total += values[at] * x[columns[at]];
    y[i] = total;
  }
  return y;
}

/** scale * matrix + shift * I. */
export function affine(matrix: SparseMatrix, scale: number, shift: number): SparseMatrix {
  return {
    ...matrix,
    diagonal: matrix.diagonal.map((value) => scale * value + shift),
    values: matrix.values.map((value) => scale * value),
  };
}

export function rowNorms(matrix: SparseMatrix): Float64Array {
  return matrix.diagonal.map((diagonal, i) => {
    let total = Math.abs(diagonal);
    for (let at = matrix.starts[i]; at < matrix.starts[i + 1]; at++) total += Math.abs(matrix.values[at]);
    return total;
  });
}

export function toDense(matrix: SparseMatrix): number[][] {
  return Array.from(matrix.diagonal, (diagonal, i) => {
    const row = new Array<number>(matrix.size).fill(0);
    row[i] = diagonal;
    for (let at = matrix.starts[i]; at < matrix.starts[i + 1]; at++) row[matrix.columns[at]] = matrix.values[at];
    return row;
  });
}

/**
 * The nodes within some hops of a centre, numbered in the order they were reached. Row vectors indexed by these
 * places cost as much as the neighbourhood, however large the graph is. It serves every matrix with one pattern.
 */
export class Neighbourhood {
  /** nodes[place] is the node's index in the graph; the centre is at place 0. */
  readonly nodes: Int32Array;
  /** places[node] is valid only for nodes that have been reached. */
  private readonly places: Int32Array;
  private readonly pattern: SparseMatrix;
  /** within[h] nodes lie at most h hops from the centre. */
  private within: number[] = [0];

  constructor(pattern: SparseMatrix) {
    this.pattern = pattern;
    this.nodes = new Int32Array(pattern.size);
    this.places = new Int32Array(pattern.size).fill(-1);
  }

  centre(node: number): void {
    for (let place = this.within[this.within.length - 1] - 1; place >= 0; place--) this.places[this.nodes[place]] = -1;
    this.nodes[0] = node;
    this.places[node] = 0;
    this.within = [1];
  }

  /** How many nodes lie within `hops` of the centre. */
  reach(hops: number): number {
    const { nodes, places, within } = this;
    const { starts, columns } = this.pattern;
    while (within.length <= hops) {
      const known = within[within.length - 1];
      let count = known;
      for (let place = within[within.length - 2] ?? 0; place < known; place++) {
        for (let at = starts[nodes[place]]; at < starts[nodes[place] + 1]; at++) {
          if (places[columns[at]] >= 0) continue;
          places[columns[at]] = count;
          nodes[count++] = columns[at];
        }
      }
      within.push(count);
    }
    return within[hops];
  }

  /** Sets `product` to `row` times the off-diagonal part of `matrix`. `row` is zero beyond `hops`. */
  spread(matrix: SparseMatrix, row: Float64Array, hops: number, product: Float64Array): void {
    const { nodes, places } = this;
    const { starts, columns, values } = matrix;
    product.fill(0, 0, this.reach(hops + 1));
    for (let place = this.reach(hops) - 1; place >= 0; place--) {
      const weight = row[place];
      if (weight === 0) continue;
      const end = starts[nodes[place] + 1];
      for (let at = starts[nodes[place]]; at < end; at++) product[places[columns[at]]] += weight * values[at];
    }
  }
}
