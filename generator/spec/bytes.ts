/** A file read once from start to end, a piece at a time, so that pipes work and memory stays flat. */
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError } from '../errors.ts';

const REASONS: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'is a folder, not a file',
  EACCES: 'permission denied',
  ENOTDIR: 'part of the path is not a folder',
  ERR_INVALID_ARG_VALUE: 'is not a possible file name',
};

/** A failed file operation as a message for the user. */
export function fileError(file: string, error: unknown): InputError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`${file}: ${REASONS[code] ?? message}`);
}

const STANDARD_INPUT = 0;

/** A pipe that another program left non-blocking has to be asked again. */
function readSome(descriptor: number, buffer: Buffer, at: number): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer, at, buffer.length - at, null);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

export const PIECE_BYTES = 1 << 14;

export class ByteReader {
  readonly file: string;
  private readonly descriptor: number;
  private readonly limit: number;
  private ahead = Buffer.alloc(0);
  private total = 0;
  private open = true;

  /** `-` is the standard input. A file of more than `limit` bytes is refused: at once if its size is known, and otherwise on getting there. */
  constructor(file: string, limit = Infinity) {
    this.file = file;
    this.limit = limit;
    this.descriptor = file === '-' ? STANDARD_INPUT : this.attempt(() => openSync(file, 'r'));
    this.checkSize(fstatSync(this.descriptor).size);
  }

  /** The next `count` bytes, or as many as are left, without moving on. */
  peek(count: number): Buffer {
    if (this.ahead.length < count && this.open) {
      const buffer = Buffer.allocUnsafe(count);
      let filled = this.ahead.copy(buffer);
      while (filled < count && this.open) {
        const got = this.attempt(() => readSome(this.descriptor, buffer, filled));
        if (got === 0) this.close();
        filled += got;
        this.total += got;
        this.checkSize(this.total);
      }
      this.ahead = buffer.subarray(0, filled);
    }
    return this.ahead.subarray(0, count);
  }

  take(count: number): Buffer {
    const bytes = this.peek(count);
    this.ahead = this.ahead.subarray(bytes.length);
    return bytes;
  }

  skip(count: number): void {
    for (let left = count; left > 0 && this.take(Math.min(left, PIECE_BYTES)).length > 0; ) left -= PIECE_BYTES;
  }

  close(): void {
    if (this.open && this.descriptor !== STANDARD_INPUT) closeSync(this.descriptor);
    this.open = false;
  }

  private checkSize(bytes: number): void {
    if (bytes <= this.limit) return;
    this.close();
    throw new InputError(`${this.file}: the file is larger than the limit of ${this.limit / 2 ** 20} MiB`);
  }

  private attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw fileError(this.file, error);
    }
  }
}
