/** What the readers of recordings have in common. */
import type { Reading } from './schema.ts';

export interface SampleLayout extends Reading {
  /** Words per sample. */
  width: number;
  /** Node ids, which name the columns of a network's readings. */
  ids?: readonly string[];
  range: readonly [number, number];
  rate?: number;
}

export interface Piece {
  /** Sample by sample, one value per word. NaN is a gap. */
  values: number[];
  /** The time of each sample, as written, if the file has times. */
  times?: string[];
  /** The line of each sample, if the file has lines. */
  lines?: number[];
}

/** A recording as it is in its file, with the wanted columns picked out. */
export interface Recording {
  /** What messages call each word, such as `column "ecg"`. */
  names: string[];
  pieces: Iterable<Piece>;
}
