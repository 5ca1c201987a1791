/** Everything that `generate` writes, in memory. The same plan and target give the same bytes. */
import { planText } from '../plan/file.ts';
import type { Plan } from '../plan/plan.ts';
import { findTarget, type Target } from '../spec/targets.ts';
import type { Files } from './common.ts';
import { modelSource } from './model.ts';
import { networkFiles } from './network.ts';
import { streamFiles } from './stream.ts';

export function modelPath(plan: Plan): string {
  return `${plan.name}.model.ts`;
}

export function emit(plan: Plan, target: Target = findTarget(plan.target)): Files {
  return new Map([
    ...(plan.kind === 'stream' ? streamFiles(plan, target) : networkFiles(plan, target)),
    [modelPath(plan), modelSource(plan)],
    [`${plan.name}.plan.json`, planText({ ...plan, target: target.name })],
  ]);
}
