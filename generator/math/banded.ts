/** How near a square matrix is to singular, for one whose entries lie near the diagonal. */
import { dot } from './numbers.ts';
import { seededRandom } from './random.ts';

/** Gaussian elimination with row exchanges, in place, leaving L under the diagonal and U on and over it. */
function factor(rows: Float64Array[]): void {
  const ends = new Map(rows.map((row) => [row, row.findLastIndex((value) => value !== 0) + 1]));
  for (let k = 0; k < rows.length; k++) {
    let best = k;
    for (let i = k; i < rows.length; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k];
    const end = ends.get(pivot) as number;
    if (Math.abs(pivot[k]) < 1e-18) pivot[k] = 1e-18;
    for (const row of rows.slice(k + 1)) {
      if (row[k] === 0) continue;
      row[k] /= pivot[k];
      const multiple = row[k];
      for (let j = k + 1; j < end; j++) row[j] -= multiple * pivot[j];
      ends.set(row, Math.max(end, ends.get(row) as number));
    }
  }
}

/** By inverse iteration, so it is an estimate from above. `rows` are overwritten. */
export function smallestSingularValue(rows: Float64Array[]): number {
  factor(rows);
  const size = rows.length;
  const random = seededRandom(1);
  const x = new Float64Array(size).map(random.normal);
  const normalize = (): number => {
    const length = Math.sqrt(dot(x, x));
    for (let i = 0; i < size; i++) x[i] /= length;
    return length;
  };
  let growth = normalize();
  for (let step = 0; step < 12; step++) {
    for (let i = 0; i < size; i++) {
      x[i] /= rows[i][i];
      for (let j = i + 1; j < size; j++) x[j] -= rows[i][j] * x[i];
    }
    for (let i = size - 1; i >= 0; i--) for (let j = 0; j < i; j++) x[j] -= rows[i][j] * x[i];
    normalize();
    for (let i = 0; i < size; i++) x[i] -= dot(rows[i].subarray(0, i), x);
    for (let i = size - 1; i >= 0; i--) x[i] = (x[i] - dot(rows[i].subarray(i + 1), x.subarray(i + 1))) / rows[i][i];
    growth = normalize();
  }
  return Number.isFinite(growth) ? 1 / growth : 0;
}
