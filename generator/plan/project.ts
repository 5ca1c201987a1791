/** Opens a spec or a saved plan. Every command starts here. */
import { dirname, resolve } from 'node:path';
import { OptionError, type Reporter, silent } from '../errors.ts';
import { METHODS } from '../methods/registry.ts';
import { parseSpecText, type SpecDocument, specFromValue } from '../spec/document.ts';
import { check, type Problem, suggest } from '../spec/problems.ts';
import { readSamples, type Samples } from '../spec/samples.ts';
import { specSchema } from '../spec/schema.ts';
import { Sources } from '../spec/sources.ts';
import { findTarget } from '../spec/targets.ts';
import { readText } from '../spec/text.ts';
import { type DesignTask, layoutOf, type Stage } from './context.ts';
import { designPlan } from './design.ts';
import { checkPlan, looksLikePlan, parsePlan } from './file.ts';
import type { Plan } from './plan.ts';

export interface Project {
  plan: Plan;
  /** Whether the plan was read from a file, and so may have been edited since its bounds were proven. */
  saved: boolean;
  /** The absolute paths of the files that the plan was made from. */
  dependencies: string[];
  /** The spec's `input.samples`, read on first use. A saved plan has none. */
  samples(): Samples | undefined;
  /** The spec that the plan came from, and where its paths start; absent for a saved plan. */
  source?: { spec: unknown; folder: string };
}

export interface LoadOptions {
  reporter?: Reporter;
  /** Where the paths of a spec that is given as a value start; by default the working directory. */
  folder?: string;
}

/** Checks the stages even if the rest of the spec is faulty, so that all problems are reported at once. */
async function checkStages(value: unknown, problems: Problem[]): Promise<Stage[]> {
  const listed = (value as { stages?: unknown } | null)?.stages;
  const stages: Stage[] = [];
  for (const [index, entry] of (Array.isArray(listed) ? listed : []).entries()) {
    if (typeof entry?.type !== 'string') continue;
    const { type, ...given } = entry;
    if (!Object.hasOwn(METHODS, type)) {
      problems.push({
        path: ['stages', index, 'type'],
        message: `unknown stage type "${type}"${suggest(type, Object.keys(METHODS))}`,
      });
      continue;
    }
    const { method } = await METHODS[type]();
    stages.push({ type, method, options: check(method.options, given, ['stages', index], problems) });
  }
  return stages;
}

async function designProject(document: SpecDocument, folder: string, reporter: Reporter): Promise<Project> {
  const problems: Problem[] = [];
  const spec = check(specSchema, document.value, [], problems);
  const stages = await checkStages(document.value, problems);
  if (!spec || problems.length > 0) throw document.refuse(problems);

  const sources = new Sources(folder, reporter);
  const task: DesignTask = { spec, stages, sources, reporter };
  try {
    findTarget(spec.target);
    const plan = checkPlan(JSON.parse(JSON.stringify(await designPlan(task))), spec.name);
    const { samples } = spec.input;
    return {
      plan,
      saved: false,
      dependencies: [...sources.files],
      samples: () => (samples === undefined ? undefined : sources.samples(samples, layoutOf(plan.input))),
      source: { spec: document.value, folder },
    };
  } catch (error) {
    throw error instanceof OptionError ? document.refuse([error]) : error;
  }
}

/** A project for a plan that is already in memory. */
export function projectOf(plan: Plan): Project {
  return { plan: checkPlan(plan, 'plan'), saved: true, dependencies: [], samples: () => undefined };
}

/** Designs from a spec, given as a path or as a value, or opens a saved plan. */
export async function load(
  source: string | object,
  { reporter = silent, folder = '.' }: LoadOptions = {},
): Promise<Project> {
  if (typeof source !== 'string') return designProject(specFromValue(source, 'spec'), folder, reporter);
  const text = readText(source);
  const project = looksLikePlan(source, text)
    ? projectOf(parsePlan(text, source))
    : await designProject(parseSpecText(text, source), dirname(source), reporter);
  return { ...project, dependencies: [resolve(source), ...project.dependencies] };
}

/** The recording in `file`, laid out as the design's input is; without a file, the spec's own. */
export function samplesOf(project: Project, file: string | undefined, reporter: Reporter): Samples | undefined {
  return file === undefined ? project.samples() : readSamples(file, layoutOf(project.plan.input), reporter);
}
