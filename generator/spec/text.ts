/** Turns a file into text. Every reader starts here. */
import { readFileSync } from 'node:fs';
import { InputError } from '../errors.ts';

const REASONS: Record<string, string> = {
  ENOENT: 'no such file',
  EISDIR: 'is a folder, not a file',
  EACCES: 'permission denied',
  ENOTDIR: 'part of the path is not a folder',
};

/** A failed file operation as a message for the user. */
export function fileError(file: string, error: unknown): InputError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`${file}: ${REASONS[code] ?? message}`);
}

export function readText(file: string): string {
  try {
    return new TextDecoder().decode(readFileSync(file)).replace(/\r\n?/g, '\n');
  } catch (error) {
    throw fileError(file, error);
  }
}
