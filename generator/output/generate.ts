/** The `generate` command as a function. */
import type { Files } from '../emit/common.ts';
import { emit } from '../emit/emit.ts';
import { analyse, assertSound } from '../plan/analyse.ts';
import type { Project } from '../plan/project.ts';
import { findTarget } from '../spec/targets.ts';
import { staleFiles, writeFiles } from './write.ts';

export interface GenerateOptions {
  /** The folder to write to. Without it, nothing is written. */
  out?: string;
  /** Overrides the plan's target. */
  target?: string;
  /** Only find out which files are stale. */
  check?: boolean;
}

export interface Generated {
  files: Files;
  /** The files that were written, or with `check` would have been. */
  changed: string[];
}

/** Throws a CheckError, and writes nothing, if the design can overflow or misses `require.max-error`. */
export async function generate(
  { plan, saved }: Project,
  { out, target, check }: GenerateOptions = {},
): Promise<Generated> {
  const resolved = findTarget(target ?? plan.target);
  assertSound(plan, saved ? await analyse(plan) : undefined);
  const files = emit(plan, resolved);
  if (out === undefined) return { files, changed: [] };
  return { files, changed: check ? staleFiles(out, files) : writeFiles(out, files) };
}
