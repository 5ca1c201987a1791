/** Delimited text as rows of cells, each row with its line number. */
import Papa from 'papaparse';
import { InputError } from '../errors.ts';
import { readText } from './text.ts';

export interface Row {
  line: number;
  cells: string[];
}

export interface Table {
  file: string;
  header: string[];
  rows: Row[];
}

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export function isNumber(cell: string): boolean {
  return NUMBER.test(cell) && Number.isFinite(Number(cell));
}

export function numberAt(file: string, row: Row, column: number): number {
  const cell = row.cells[column] ?? '';
  if (!isNumber(cell)) throw new InputError(`${file}:${row.line}: "${cell}" in column ${column + 1} is not a number`);
  return Number(cell);
}

function readRows(file: string): Row[] {
  const { data } = Papa.parse<string[]>(readText(file).trimEnd(), { delimiter: ',' });
  return data.map((cells, i) => ({ line: i + 1, cells: cells.map((cell) => cell.trim()) }));
}

/** A table whose first row names the columns. */
export function readTable(file: string): Table {
  const [first, ...rows] = readRows(file);
  if (first === undefined) throw new InputError(`${file}: the file is empty`);
  return { file, header: first.cells, rows };
}

/** Rows of numbers with no header. */
export function readNumberRows(file: string): number[][] {
  return readRows(file).map((row) => row.cells.map((_, column) => numberAt(file, row, column)));
}

/** A list of numbers, such as taps. */
export function readNumbers(file: string): number[] {
  return readNumberRows(file).flat();
}
