/** Plans as text. */
import { InputError } from '../errors.ts';
import { check, type Problem, pathText } from '../spec/problems.ts';
import { inconsistencyOf } from './consistency.ts';
import { prettyJson } from './json.ts';
import { PLAN_FORMAT, PLAN_VERSION, type Plan, planSchema } from './plan.ts';

export function planText(plan: Plan): string {
  return `${prettyJson(plan)}\n`;
}

/** Whether a file that starts with these bytes is meant as a plan, even if it is damaged. */
export function looksLikePlan(file: string, start: Buffer): boolean {
  const text = start.toString('latin1').replaceAll('\0', '');
  return file.endsWith('.plan.json') || new RegExp(`"format"\\s*:\\s*"${PLAN_FORMAT}"`).test(text);
}

function damaged(file: string, problems: Problem[]): InputError {
  const details = problems.slice(0, 5).map(({ path, message }) => `\n  ${pathText(path) || 'plan'}: ${message}`);
  return new InputError(`${file}: the plan is damaged${details.join('')}`);
}

/** Checks a plan's shape and puts its keys in their fixed order, so that a plan saved twice has the same bytes. */
export function checkPlan(value: unknown, file: string): Plan {
  const { version } = (value ?? {}) as { version?: unknown };
  if (typeof version === 'number' && version > PLAN_VERSION) {
    throw new InputError(
      `${file}: plan format version ${version} needs a later motegen; this one reads up to ${PLAN_VERSION}`,
    );
  }
  const problems: Problem[] = [];
  const plan = check(planSchema, value, [], problems);
  if (plan) return plan;
  throw damaged(file, problems);
}

/** A plan from outside may have been edited, so its parts must also fit together. */
export function checkSavedPlan(value: unknown, file: string): Plan {
  const plan = checkPlan(value, file);
  const problem = inconsistencyOf(plan);
  if (problem) throw damaged(file, [problem]);
  return plan;
}

export function parsePlan(text: string, file: string): Plan {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${file}: the plan is damaged: ${(error as Error).message}`);
  }
  return checkSavedPlan(value, file);
}
