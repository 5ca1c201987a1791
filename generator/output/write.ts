/** Puts generated files on disk, so that a failure leaves the earlier ones as they were. */
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Files } from '../emit/common.ts';
import { InputError } from '../errors.ts';
import { fileError } from '../spec/text.ts';

function holds(file: string, text: string): boolean {
  try {
    return readFileSync(file, 'utf8') === text;
  } catch {
    return false;
  }
}

/** The paths of the files that are missing from `folder` or differ there. */
export function staleFiles(folder: string, files: Files): string[] {
  return [...files].filter(([path, text]) => !holds(join(folder, path), text)).map(([path]) => path);
}

/** Writes all changed files beside their places first, and only then renames them. Returns their paths. */
export function writeFiles(folder: string, files: Files): string[] {
  const changed = staleFiles(folder, files);
  const draftOf = (path: string): string => join(folder, `${path}.${process.pid}.tmp`);
  const drafted: string[] = [];
  let current = folder;
  try {
    for (const path of changed) {
      current = join(folder, path);
      mkdirSync(dirname(current), { recursive: true });
      if (statSync(current, { throwIfNoEntry: false })?.isDirectory()) throw new InputError('is a folder, not a file');
      drafted.push(draftOf(path));
      writeFileSync(draftOf(path), files.get(path) ?? '');
    }
    for (const path of changed) renameSync(draftOf(path), join(folder, path));
    return changed;
  } catch (error) {
    for (const draft of drafted) rmSync(draft, { force: true });
    throw fileError(current, error);
  }
}
