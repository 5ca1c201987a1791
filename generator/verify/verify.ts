/** The `verify` command as a function: is the C equal to the model, bit for bit? */
import { join } from 'node:path';
import type { Files } from '../emit/common.ts';
import { emit } from '../emit/emit.ts';
import { CheckError, type Reporter, silent } from '../errors.ts';
import { countsOf } from '../kernels/model.ts';
import { maxOf } from '../math/numbers.ts';
import { witnessesOf } from '../plan/analyse.ts';
import type { Plan } from '../plan/plan.ts';
import { type Project, samplesOf } from '../plan/project.ts';
import { findTarget, PORTABLE, type Target, targetNames } from '../spec/targets.ts';
import { readText } from '../spec/text.ts';
import { compare } from './differential.ts';
import type { FailureKind } from './script.ts';
import { missingTools, missingToolsMessage } from './tools.ts';
import { DEFAULT_SEED, standardVectors, type Vector, witnessVectors } from './vectors.ts';
import { DoesNotFit } from './workshop.ts';

export interface VerifyOptions {
  /** A target's name, or `all`; by default the plan's. */
  target?: string;
  /** Test the files that were generated into this folder, rather than fresh ones. */
  dir?: string;
  /** A recording to use instead of the spec's `input.samples`. */
  samples?: string;
  seed?: number;
  /** An image that sends nothing for this long has hung. */
  timeoutSeconds?: number;
  reporter?: Reporter;
}

export interface TargetResult {
  target: string;
  status: 'passed' | FailureKind | 'build-failed' | 'does-not-fit' | 'missing-tool';
  message: string;
  /** How many values were compared and found equal. */
  values: number;
}

export interface Verification {
  /** Every target was run, and passed. */
  passed: boolean;
  vectors: string[];
  results: TargetResult[];
}

/** Extremes, impulses, steps, seeded noise, the witnesses of the bounds, and the user's samples. */
export async function vectorsFor(
  project: Project,
  { samples: file, seed = DEFAULT_SEED, reporter = silent }: VerifyOptions = {},
): Promise<Vector[]> {
  const { plan } = project;
  const { signal } = plan.input;
  const witnesses = witnessVectors(await witnessesOf(plan));
  // A witness is as long as the design's memory, which the other vectors should outlast too.
  const memory = Math.min(4096, maxOf(witnesses.map(({ input }) => input.length / signal.width)));
  const length = plan.kind === 'network' ? 1 : Math.ceil(memory + 64 / Math.sqrt(signal.width));
  const noiseLength = plan.kind === 'network' ? 8 : Math.max(2 * length, Math.ceil(2048 / signal.width));
  const samples = samplesOf(project, file, reporter);
  const recorded = samples ? [{ name: 'samples', input: samples.values.map((value) => countsOf(value, signal)) }] : [];
  return [...standardVectors(signal, length, noiseLength, seed), ...witnesses, ...recorded];
}

function filesFor(plan: Plan, target: Target, dir?: string): Files {
  const fresh = emit(plan, target);
  return dir === undefined ? fresh : new Map([...fresh.keys()].map((path) => [path, readText(join(dir, path))]));
}

async function verifyOn(
  plan: Plan,
  target: Target,
  vectors: readonly Vector[],
  options: VerifyOptions,
): Promise<Omit<TargetResult, 'target'>> {
  if (missingTools(target).length > 0)
    return { status: 'missing-tool', message: missingToolsMessage(target), values: 0 };
  const { dir, seed, timeoutSeconds } = options;
  try {
    const files = filesFor(plan, target, dir);
    const { values, failure } = await compare({ plan, target, files, vectors, hostile: true, seed, timeoutSeconds });
    if (failure) return { status: failure.kind, message: failure.message, values };
    return { status: 'passed', message: `${values} values equal the model's`, values };
  } catch (error) {
    if (!(error instanceof CheckError)) throw error;
    return { status: error instanceof DoesNotFit ? 'does-not-fit' : 'build-failed', message: error.message, values: 0 };
  }
}

export async function verify(project: Project, options: VerifyOptions = {}): Promise<Verification> {
  const { target = project.plan.target, reporter = silent } = options;
  const targets = (target === 'all' ? targetNames().filter((name) => name !== PORTABLE) : [target]).map((name) =>
    findTarget(name),
  );
  const vectors = await vectorsFor(project, options);
  const results: TargetResult[] = [];
  for (const each of targets) {
    reporter.progress(`verifying on ${each.name}`);
    results.push({ target: each.name, ...(await verifyOn(project.plan, each, vectors, options)) });
  }
  return {
    passed: results.every(({ status }) => status === 'passed'),
    vectors: vectors.map(({ name }) => name),
    results,
  };
}
