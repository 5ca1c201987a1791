/** Collects what methods and kernels have to show, stage by stage. */
import type { Check, Findings } from '../kernels/findings.ts';
import { kernelOf } from '../kernels/registry.ts';
import { idealFlow, rateOf } from '../plan/flows.ts';
import { type Plan, type StreamPlan, stepsThrough } from '../plan/plan.ts';
import type { AuditedStage } from './types.ts';

export interface StageFindings extends Findings {
  stage: number;
}

export function kernelFindings(plan: StreamPlan): StageFindings[] {
  const steps = stepsThrough(plan, 'decoder');
  const { signal, rate, unit } = plan.input;
  return steps.map(({ stage, design, block }, index) => {
    const before = steps.slice(0, index).map((step) => step.design);
    const stageBlocks = steps.filter((each) => each.stage === stage).map((each) => each.block);
    const context = { rate: rate && rate * rateOf(idealFlow(signal, before)), unit, stageBlocks };
    return { stage, ...kernelOf(block).findings?.(design, block, context) };
  });
}

export function stagesOf(plan: Plan, findings: readonly StageFindings[]): { stages: AuditedStage[]; checks: Check[] } {
  const stages = plan.stages.map(({ type, figures }, stage) => {
    const own = findings.filter((each) => each.stage === stage);
    return {
      type,
      figures: [...figures, ...own.flatMap((each) => each.figures ?? [])],
      charts: own.flatMap((each) => each.charts ?? []),
    };
  });
  const checks = findings.flatMap(({ stage, checks: own = [] }) =>
    own.map((check) => ({ ...check, label: `stage ${stage + 1}: ${check.label}` })),
  );
  return { stages, checks };
}
