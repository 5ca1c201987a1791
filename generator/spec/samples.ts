/** Recordings: one value per word per sample, in physical units, with gaps filled. */
import { InputError, type Reporter } from '../errors.ts';
import { ByteReader } from './bytes.ts';
import type { SampleLayout } from './recording.ts';
import { isNumber, numberAt, readTable, type Table } from './table.ts';
import { isWav } from './wav.ts';
import { wavRecording } from './wav-recording.ts';

export type { SampleLayout };

export interface Samples {
  /** Sample by sample, `width` words each. Values outside the range are left as they are. */
  values: number[];
  /** The time column, as written, if there is one. */
  times?: string[];
  /** The indices in `values`, ascending, of the gaps that were filled. */
  gaps?: number[];
}

const GAP = /^(|nan|na)$/i;

function chooseColumns(table: Table, layout: SampleLayout, time: number): number[] {
  const names = layout.ids ?? (layout.column === undefined ? undefined : [layout.column].flat());
  if (names) {
    const absent = names.filter((name) => !table.header.includes(name));
    if (absent.length > 0) throw new InputError(`${table.file}:1: no column for ${absent.join(', ')}`);
  }
  const columns =
    names?.map((name) => table.header.indexOf(name)) ?? [...table.header.keys()].filter((c) => c !== time);
  if (columns.length === layout.width) return columns;
  throw new InputError(`${table.file}:1: ${layout.width} columns are needed, not ${columns.length}; set input.column`);
}

/** A gap holds the last value; gaps before a column's first value take that value. */
export function readSamples(file: string, layout: SampleLayout, reporter: Reporter): Samples {
  const source = new ByteReader(file);
  try {
    if (isWav(source)) return { values: [...wavRecording(source, layout, reporter).pieces].flatMap((p) => p.values) };
  } finally {
    source.close();
  }
  const table = readTable(file);
  const filled: number[] = [];
  if (table.header.every(isNumber) && !layout.ids) {
    table.rows.unshift({ line: 1, cells: table.header });
  }
  const time = table.header.findIndex((name) => name.toLowerCase() === 'time');
  const columns = chooseColumns(table, layout, time);
  const markers = [layout.missing ?? []].flat();
  const isGap = (cell = ''): boolean => GAP.test(cell) || markers.includes(cell);

  const last = columns.map((column) => {
    const first = table.rows.find((row) => !isGap(row.cells[column]));
    if (!first) throw new InputError(`${file}: column "${table.header[column]}" holds no value`);
    return numberAt(file, first, column);
  });
  const values: number[] = [];
  let [gaps, outside] = [0, 0];
  for (const row of table.rows) {
    columns.forEach((column, word) => {
      if (!isGap(row.cells[column])) {
        last[word] = numberAt(file, row, column);
        outside += Number(last[word] < layout.range[0] || last[word] > layout.range[1]);
      } else if (layout.gaps === 'error') {
        throw new InputError(`${file}:${row.line}: a gap in column "${table.header[column]}"`);
      } else gaps = filled.push(values.length);
      values.push(last[word]);
    });
  }
  if (gaps > 0) reporter.warn(`${file}: ${gaps} gaps hold the last value`);
  if (outside > 0) reporter.warn(`${file}: ${outside} values lie outside input.range and are clamped`);
  return { values, gaps: filled, times: time < 0 ? undefined : table.rows.map((row) => row.cells[time]) };
}
