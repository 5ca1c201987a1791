/** The `audit` command as a function: can it overflow, how wrong can it be, what does it cost? */
import type { ErrorBudget, SignalRange } from '../analysis/results.ts';
import { type Reporter, silent } from '../errors.ts';
import type { Check } from '../kernels/findings.ts';
import { type RadioCost, radioCost } from '../kernels/rounds/radio.ts';
import { brief, times } from '../math/numbers.ts';
import { seededRandom } from '../math/random.ts';
import { analyse } from '../plan/analyse.ts';
import { type Plan, planHash } from '../plan/plan.ts';
import { type Project, samplesOf } from '../plan/project.ts';
import { findTarget } from '../spec/targets.ts';
import { type Footprint, measure } from '../verify/footprint.ts';
import { observe } from './observe.ts';

export interface AuditOptions {
  target?: string;
  /** A recording to use instead of the spec's `input.samples`. */
  samples?: string;
  reporter?: Reporter;
}

export interface Audit {
  name: string;
  planHash: string;
  unit: string;
  passed: boolean;
  checks: Check[];
  error: ErrorBudget & {
    observedOn: 'samples' | 'noise';
    observedMax: number;
    observedRms: number;
    observedBias: number;
  };
  ranges: SignalRange[];
  footprint: Footprint;
  radio?: RadioCost;
}

function noise({ input: { signal, range } }: Plan): number[] {
  const random = seededRandom(1);
  return times(
    Math.ceil(16384 / signal.width) * signal.width,
    () => range[0] + random.uniform() * (range[1] - range[0]),
  );
}

export async function audit(project: Project, options: AuditOptions = {}): Promise<Audit> {
  const { plan } = project;
  const samples = samplesOf(project, options.samples, options.reporter ?? silent);
  const { ranges, error } = await analyse(plan);
  const { max, rms, mean } = await observe(plan, samples?.values ?? noise(plan));
  const footprint = await measure(plan, findTarget(options.target ?? plan.target));
  const found = { ...footprint, 'max-error': error.bound };
  const checks = (['max-error', 'flash', 'ram', 'instructions'] as const).flatMap((label): Check[] => {
    const [limit, value] = [plan.require[label], found[label]];
    if (limit === undefined) return [];
    return [
      {
        label,
        passed: value !== null && value <= limit,
        detail: `${value === null ? 'unknown' : brief(value)} against a limit of ${limit}`,
      },
    ];
  });
  const overflowing = ranges.filter((range) => range.overflows).map((range) => range.label);
  checks.unshift({
    label: 'no overflow',
    passed: overflowing.length === 0,
    detail: overflowing.join(', ') || 'every word holds its proven range',
  });
  return {
    name: plan.name,
    planHash: planHash(plan),
    unit: plan.input.unit,
    passed: checks.every((check) => check.passed),
    checks,
    error: {
      ...error,
      observedOn: samples ? 'samples' : 'noise',
      observedMax: max,
      observedRms: rms,
      observedBias: mean,
    },
    ranges,
    footprint,
    radio: plan.kind === 'network' ? radioCost(plan.block, plan.design.budget?.cost ?? 'broadcast') : undefined,
  };
}
