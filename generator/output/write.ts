/** Puts files on disk, so that a run that fails or is stopped leaves the earlier ones as they were. */
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../errors.ts';
import { fileError } from '../spec/text.ts';

export type Contents = ReadonlyMap<string, string | Uint8Array>;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function contentsOf(file: string): Buffer | undefined {
  try {
    return readFileSync(file);
  } catch {
    return undefined;
  }
}

/** A checkout may have converted the line ends of committed text, which does not make it stale. */
function holds(file: string, contents: string | Uint8Array): boolean {
  const present = contentsOf(file);
  if (present === undefined) return false;
  return present.equals(Buffer.from(contents)) || String(present).replaceAll('\r\n', '\n') === contents;
}

/** The paths of the files that are missing from `folder` or differ there. */
export function staleFiles(folder: string, files: Contents): string[] {
  return [...files].filter(([path, contents]) => !holds(join(folder, path), contents)).map(([path]) => path);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Drafts have names that no build's wildcard matches. Those of a killed run are removed by the next. */
const draftName = (index: number): string => `.motegen-${process.pid}-${index}.tmp`;

export function removeAbandonedDrafts(folder: string): void {
  for (const name of readdirSync(folder)) {
    const pid = /^\.motegen-(\d+)-\d+\.tmp$/.exec(name)?.[1];
    if (pid && !isRunning(Number(pid))) rmSync(join(folder, name), { force: true });
  }
}

/** Holds back the signals that would end the process until `work`, which must be synchronous, is done. */
export async function uninterrupted<T>(work: () => T): Promise<T> {
  const unhandled = STOP_SIGNALS.filter((signal) => process.listenerCount(signal) === 0);
  let held: NodeJS.Signals | undefined;
  const hold = (signal: NodeJS.Signals): void => {
    held = signal;
  };
  for (const signal of unhandled) process.on(signal, hold);
  try {
    return work();
  } finally {
    // Signals are delivered when the event loop polls, which it does between two of these.
    for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
    for (const signal of unhandled) process.off(signal, hold);
    if (held) process.kill(process.pid, held);
  }
}

/** Drafts all of `paths` first, and only then renames them, in order. If one fails, those before it are put back. */
function replace(folder: string, paths: readonly string[], files: Contents): void {
  const drafts: string[] = [];
  const replaced: [string, Buffer | undefined][] = [];
  let current = folder;
  try {
    const earlier = paths.map((path, index) => {
      current = join(folder, path);
      mkdirSync(dirname(current), { recursive: true });
      if (statSync(current, { throwIfNoEntry: false })?.isDirectory()) throw new InputError('is a folder, not a file');
      drafts.push(join(folder, draftName(index)));
      writeFileSync(drafts[index], files.get(path) ?? '');
      return contentsOf(current);
    });
    paths.forEach((path, index) => {
      current = join(folder, path);
      renameSync(drafts[index], current);
      replaced.push([current, earlier[index]]);
    });
  } catch (error) {
    for (const draft of drafts) rmSync(draft, { force: true });
    for (const [file, contents] of replaced.reverse()) {
      if (contents) writeFileSync(file, contents);
      else rmSync(file, { force: true });
    }
    throw fileError(current, error);
  }
}

/** Writes the files that differ, so that the others keep their timestamps. Returns their paths. */
export function writeFiles(folder: string, files: Contents): string[] {
  const changed = staleFiles(folder, files);
  replace(folder, changed, files);
  return changed;
}

/** Writes one file, whole or not at all, and gives it a new timestamp even if it is unchanged. */
export function writeWhole(file: string, contents: string | Uint8Array): void {
  // A device or a pipe, such as /dev/stdout, is written to and not replaced.
  let special = false;
  try {
    const found = statSync(file, { throwIfNoEntry: false });
    special = found !== undefined && !found.isFile() && !found.isDirectory();
    if (special) writeFileSync(file, contents);
  } catch (error) {
    throw fileError(file, error);
  }
  if (!special) replace(dirname(file), [basename(file)], new Map([[basename(file), contents]]));
}
