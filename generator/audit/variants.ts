/** Designs from edited copies of a spec, for remedies and sweeps. */
import { MotegenError } from '../errors.ts';
import type { Plan } from '../plan/plan.ts';
import { load, type Project } from '../plan/project.ts';

/** The parts of a spec, as written, that the audit tries changing. */
export interface EditableSpec {
  input: { bits?: number; block?: number };
  network?: { snapshots?: number };
  stages: { bits?: unknown; budget?: { bits?: unknown } }[];
  output?: object;
  require?: { 'max-error'?: number };
  optimize?: string;
}

export type Edit = (spec: EditableSpec) => void;

/** Undefined for a saved plan, for an edit that changes nothing, and for one that makes the spec invalid. */
export async function variantOf({ source }: Project, edit: Edit, evenIfSame = false): Promise<Plan | undefined> {
  if (!source) return undefined;
  const spec = structuredClone(source.spec) as EditableSpec;
  edit(spec);
  if (!evenIfSame && JSON.stringify(spec) === JSON.stringify(source.spec)) return undefined;
  try {
    return (await load(JSON.parse(JSON.stringify(spec)), { folder: source.folder })).plan;
  } catch (error) {
    if (error instanceof MotegenError) return undefined;
    throw error;
  }
}

export function setMaxError(spec: EditableSpec, limit: number | undefined): void {
  spec.require = { ...spec.require, 'max-error': limit };
}

/** The object whose `bits` sets the design's rate: the last stage's budget, or its own word length. */
export function bitsOwner({ stages }: EditableSpec): { bits?: unknown } | undefined {
  return stages.map((stage) => stage.budget ?? stage).findLast(({ bits }) => typeof bits === 'number');
}
