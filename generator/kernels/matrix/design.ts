/** Real-valued matrix blocks, for methods to build. */
import * as z from 'zod';
import { largestEntry, type Rows } from '../../math/dense.ts';
import { rowFits, sparseOf, weightRowKeys } from './rows.ts';

export const designSchema = z
  .strictObject({
    kernel: z.literal('matrix'),
    columns: z.number().int().min(1).max(65535),
    rows: z.array(z.strictObject(weightRowKeys)).min(1).max(65535),
  })
  .refine(({ rows, columns }) => rows.every((row) => rowFits(row, columns)), 'a row reaches beyond the input');

export type MatrixDesign = z.output<typeof designSchema>;

/** The block that multiplies each sample by `rows`. Entries that are the round-off of a zero are dropped. */
export function matrixDesign(rows: Rows): MatrixDesign {
  const negligible = 1e-14 * largestEntry(rows);
  const compact = rows.map((values) => {
    const sparse = sparseOf({ values }, negligible);
    const cleaned = (): number[] => values.map((value) => (Math.abs(value) > negligible ? value : 0));
    return 2 * sparse.at.length < values.length ? sparse : { values: cleaned() };
  });
  return { kernel: 'matrix', columns: rows[0].length, rows: compact };
}

/**
 * The real matrix of a complex one. A complex side has the real and the imaginary part of each value as two
 * neighbouring words; a real output is the real part of the product.
 */
export function realForm(re: Rows, im: Rows, sides: Record<'input' | 'output', 'real' | 'complex'>): Rows {
  const row = (onReal: number[], onImaginary: number[], sign: number): number[] =>
    sides.input === 'real' ? onReal : onReal.flatMap((value, j) => [value, sign * onImaginary[j] + 0]);
  return re.flatMap((_, i) => [row(re[i], im[i], -1), ...(sides.output === 'real' ? [] : [row(im[i], re[i], 1)])]);
}
