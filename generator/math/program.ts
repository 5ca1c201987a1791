/** Linear and convex quadratic programs, solved by HiGHS. The solver is loaded on first use. */
import type { Highs } from 'highs';
import { type Interval, times } from './numbers.ts';

/** min <= row . x <= max; an end that is left out is open. */
export interface Constraint extends Partial<Interval> {
  row: readonly number[];
}

/** Minimise linear . x + x . quadratic x / 2. */
export interface Program {
  linear: readonly number[];
  /** Symmetric and positive semidefinite. */
  quadratic?: readonly number[][];
  /** For each unknown. By default they are free. */
  bounds?: readonly Partial<Interval>[];
  constraints?: readonly Constraint[];
  /**
   * For programs with far more constraints than can be active: some of those that `x` breaks, best the worst ones.
   * They are added and the program is solved again, until there are none.
   */
  broken?(x: readonly number[]): Constraint[];
  progress?(message: string): void;
}

const MAX_ROUNDS = 200;

let loading: Promise<Highs> | undefined;

function solveWith(highs: Highs, { linear, quadratic, bounds, constraints = [], broken, progress }: Program) {
  const model = highs.createModel();
  const sparse = (row: readonly number[], first = 0) => {
    const indices = [...row.keys()].filter((at) => at >= first && Math.abs(row[at]) > 1e-9);
    return { indices, values: indices.map((at) => row[at]) };
  };
  try {
    model.options.set({ output_flag: false });
    for (const [at, cost] of linear.entries()) {
      model.addVar(bounds?.[at]?.min ?? -highs.infinity, bounds?.[at]?.max ?? highs.infinity);
      model.changeColCost(at, cost);
    }
    if (quadratic) {
      const columns = quadratic.map((column, at) => sparse(column, at));
      model.passHessian({
        format: 'triangular',
        dimension: linear.length,
        starts: times(columns.length + 1, (end) => columns.slice(0, end).flatMap((column) => column.indices).length),
        indices: columns.flatMap((column) => column.indices),
        values: columns.flatMap((column) => column.values),
      });
    }
    for (let round = 1, added = constraints, total = 0; round <= MAX_ROUNDS; round++) {
      for (const { row, min = -highs.infinity, max = highs.infinity } of added) model.addRow(min, max, sparse(row));
      total += added.length;
      progress?.(`round ${round}, ${total} constraints`);
      model.run();
      if (model.getModelStatus() !== highs.constants.modelStatus.optimal) return undefined;
      const x = Array.from(model.getSolution().colValue);
      added = broken?.(x) ?? [];
      if (added.length === 0) return x;
    }
    return undefined;
  } finally {
    model.dispose();
  }
}

/**
 * The optimum, or undefined if the solver finds none. Its tolerances are absolute, about 1e-7, and it takes entries
 * below 1e-9 for zero, so scale the program to make its numbers near 1.
 */
export async function minimise(program: Program): Promise<number[] | undefined> {
  // The package's types describe its CommonJS build, where the loader is one level further down.
  loading ??= import('highs').then((module) => (module.default as unknown as () => Promise<Highs>)());
  return solveWith(await loading, program);
}
