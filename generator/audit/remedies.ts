/** What would meet a requirement that failed. Each remedy is a design that was made and checked, not a guess. */
import type { Reporter } from '../errors.ts';
import { radioCost } from '../kernels/rounds/radio.ts';
import { brief, roundedUp } from '../math/numbers.ts';
import { type Plan, resultSignal } from '../plan/plan.ts';
import type { Project } from '../plan/project.ts';
import type { Target } from '../spec/targets.ts';
import { measure } from '../verify/footprint.ts';
import { bitsOwner, type Edit, setMaxError, variantOf } from './variants.ts';

export type Requirement = 'max-error' | 'flash' | 'ram' | 'instructions';

interface Attempt {
  edit: Edit;
  describe(plan: Plan): string;
}

const freeOutput: Attempt = {
  edit: (spec) => Object.assign(spec, { output: spec.output && {} }),
  describe: (plan) => `set output to { bits: ${resultSignal(plan).bits}, step: ${resultSignal(plan).step} }`,
};

const finerInput: Attempt = {
  edit: (spec) => Object.assign(spec.input, { bits: Math.max(24, spec.input.bits ?? 0) }),
  describe: () => 'set input.bits to 24',
};

function budgetAttempt(original: Plan): Attempt[] {
  if (original.kind !== 'network') return [];
  const cost = original.design.budget?.cost ?? 'broadcast';
  const edit: Edit = (spec) => {
    spec.stages[0].budget = undefined;
  };
  const bitsOf = (plan: Plan): number => (plan.kind === 'network' ? radioCost(plan.block, cost).payloadBits : 0);
  return [{ edit, describe: (plan) => `drop the budget, which then comes to ${brief(bitsOf(plan))} bits` }];
}

function together(attempts: readonly Attempt[]): Attempt {
  return {
    edit(spec) {
      for (const { edit } of attempts) edit(spec);
    },
    describe: (plan) => attempts.map(({ describe }) => describe(plan)).join(' and '),
  };
}

function moreBits(extra: number): Attempt {
  let bits = 0;
  const edit: Edit = (spec) => {
    const owner = bitsOwner(spec);
    if (owner) owner.bits = bits = Number(owner.bits) + extra;
  };
  return { edit, describe: () => `give the stage ${bits} bits` };
}

/** Groups of attempts. In each, the first that works is reported. */
function attemptsFor(requirement: Requirement, plan: Plan): Attempt[][] {
  if (requirement === 'max-error') {
    const single = [...budgetAttempt(plan), freeOutput, ...(plan.input.exact ? [] : [finerInput])];
    return [[...single, ...(plan.kind === 'stream' || plan.later ? [1, 2, 4, 8].map(moreBits) : []), together(single)]];
  }
  const optimize = requirement === 'instructions' ? 'speed' : 'size';
  const looser = [4, 64, 4096].map(
    (factor): Attempt => ({
      edit: (spec) => setMaxError(spec, factor * (plan.errorBound ?? 0)),
      describe: ({ errorBound }) => `allow a max-error of ${roundedUp(errorBound ?? 0)}`,
    }),
  );
  const block = requirement === 'instructions' ? 64 : 1;
  const calls: Attempt =
    plan.kind === 'network'
      ? {
          edit: (spec) => Object.assign(spec.network ?? {}, { snapshots: block > 1 ? 8 : 1 }),
          describe: () => `set network.snapshots to ${block > 1 ? 8 : 1}`,
        }
      : { edit: (spec) => Object.assign(spec.input, { block }), describe: () => `set input.block to ${block}` };
  const tuning: Attempt = {
    edit: (spec) => Object.assign(spec, { optimize }),
    describe: () => `set optimize to ${optimize}`,
  };
  return [plan.optimize === optimize ? [] : [tuning], [calls], plan.errorBound ? looser : []];
}

export async function remediesFor(
  project: Project,
  requirement: Requirement,
  found: number,
  target: Target,
  reporter: Reporter,
): Promise<string[]> {
  const limit = project.plan.require[requirement] ?? 0;
  const remedies: string[] = [];
  for (const group of attemptsFor(requirement, project.plan)) {
    for (const { edit, describe } of group) {
      reporter.progress(`looking for a design that meets require.${requirement}`);
      const plan = await variantOf(project, edit);
      const value =
        plan && (requirement === 'max-error' ? plan.errorBound : (await measure(plan, target))[requirement]);
      if (!plan || typeof value !== 'number' || value > limit) continue;
      remedies.push(`${describe(plan)} (${requirement} ${brief(value)})`);
      break;
    }
  }
  return [
    ...remedies,
    `raise require.${requirement} to ${requirement === 'max-error' ? roundedUp(found) : Math.ceil(found)}`,
  ];
}
