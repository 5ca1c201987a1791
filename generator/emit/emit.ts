/** Everything that `generate` writes, in memory. The same plan and target give the same bytes. */
import { planText } from '../plan/file.ts';
import { librariesOf } from '../plan/later.ts';
import type { Plan } from '../plan/plan.ts';
import { findTarget, type Target } from '../spec/targets.ts';
import type { Files } from './common.ts';
import { modelPath, modelSource } from './model.ts';
import { networkFiles } from './network.ts';
import { streamFiles } from './stream.ts';

function codeOf(plan: Plan, target: Target): [string, string][] {
  const c = plan.kind === 'stream' ? streamFiles(plan, target) : networkFiles(plan, target);
  const later = plan.kind === 'network' ? librariesOf(plan) : [];
  return [...c, [modelPath(plan), modelSource(plan)], ...later.flatMap((library) => codeOf(library, target))];
}

export function emit(plan: Plan, target: Target = findTarget(plan.target)): Files {
  return new Map([...codeOf(plan, target), [`${plan.name}.plan.json`, planText({ ...plan, target: target.name })]]);
}
