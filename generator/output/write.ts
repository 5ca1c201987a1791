/** Puts files on disk, so that a run that fails or is stopped leaves the earlier ones as they were. */
import {
  accessSync,
  constants,
  copyFileSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { fileError } from '../spec/text.ts';

export type Contents = ReadonlyMap<string, string | Uint8Array>;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Up to this many drafts are put on the disk first, which a rename would otherwise start. More would take seconds. */
const FLUSHED_FILES = 100;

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

/** A second name for a file, or a copy where the file system has no links. */
function keepAs(file: string, name: string): void {
  rmSync(name, { force: true });
  try {
    linkSync(file, name);
  } catch {
    copyFileSync(file, name);
  }
}

/**
 * Writes `paths` and removes `gone`. All else is done before or after, so that the folder is between two designs only
 * for one rename per file. The earlier files are kept until then: a rename that frees no blocks is quicker, and if one
 * fails, those before it are put back with their timestamps.
 */
export function replace(folder: string, paths: readonly string[], files: Contents, gone: readonly string[] = []): void {
  const drafts: string[] = [];
  const nextDraft = (): string => drafts[drafts.push(join(folder, draftName(drafts.length))) - 1];
  const moves: { file: string; from: string; to: string; earlier?: string }[] = [];
  let [current, done] = [folder, 0];
  try {
    for (const path of paths) {
      current = join(folder, path);
      mkdirSync(dirname(current), { recursive: true });
      const found = statSync(current, { throwIfNoEntry: false });
      if (found?.isDirectory()) throw new InputError('is a folder, not a file');
      const [draft, earlier] = [nextDraft(), found && nextDraft()];
      rmSync(draft, { force: true });
      writeFileSync(draft, files.get(path) ?? '', { flush: found !== undefined && paths.length <= FLUSHED_FILES });
      if (earlier) keepAs(current, earlier);
      moves.push({ file: current, from: draft, to: current, earlier });
    }
    for (const file of gone.map((path) => join(folder, path))) {
      const earlier = nextDraft();
      moves.push({ file, from: file, to: earlier, earlier });
    }
    for (; done < moves.length; done++) {
      current = moves[done].file;
      renameSync(moves[done].from, moves[done].to);
    }
  } catch (error) {
    for (const { file, earlier } of moves.slice(0, done).reverse()) {
      if (earlier) renameSync(earlier, file);
      else rmSync(file, { force: true });
    }
    throw fileError(current, error);
  } finally {
    for (const draft of drafts) rmSync(draft, { force: true });
  }
}

/** Writes the files that differ, so that the others keep their timestamps. Returns their paths. */
export function writeFiles(folder: string, files: Contents): string[] {
  const changed = staleFiles(folder, files);
  replace(folder, changed, files);
  return changed;
}

/** For a file that is written after those of `folder`, whose failure would come too late to leave them as they were. */
export function assertWritable(file: string, folder: string): void {
  try {
    const found = statSync(file, { throwIfNoEntry: false });
    if (found?.isDirectory() || resolve(file) === resolve(folder)) throw new InputError('is a folder, not a file');
    if (found && !found.isFile()) return;
    mkdirSync(dirname(file), { recursive: true });
    accessSync(dirname(file), constants.W_OK);
  } catch (error) {
    throw fileError(file, error);
  }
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
