/** What changed since an earlier audit. */
import * as z from 'zod';
import { InputError } from '../errors.ts';
import { readText } from '../spec/text.ts';
import type { Audit, Change } from './types.ts';

const figure = z.number().nullish();

/** Only what is compared, and nearly all of it optional, so that the audits of other releases serve too. */
const baselineSchema = z.object({
  error: z.object({ bound: figure, predictedRms: figure, observedMax: figure, observedRms: figure, residue: figure }),
  footprint: z.object({
    target: z.string().optional(),
    flash: figure,
    ram: figure,
    stack: figure,
    instructions: figure,
  }),
  radio: z.object({ payloadBits: figure, totalBits: figure, rounds: figure, frameBytes: figure }).optional(),
  coding: z.object({ bitsPerSample: figure }).optional(),
  verdicts: z.array(z.object({ label: z.string(), status: z.string() })).default([]),
  ranges: z
    .array(z.object({ stage: z.number(), label: z.string(), bits: z.number(), headroomBits: figure }))
    .default([]),
  provenance: z.object({ motegen: z.string(), planHash: z.string() }).optional(),
});

export type Baseline = z.output<typeof baselineSchema>;

export function readBaseline(file: string): Baseline {
  const text = readText(file);
  try {
    return baselineSchema.parse(JSON.parse(text));
  } catch {
    throw new InputError(`${file}: this is not the JSON of an audit; make one with "motegen audit SPEC --json"`);
  }
}

function figuresOf({ verdicts, ranges, ...groups }: Baseline): Map<string, Change['before']> {
  const words = ranges.flatMap(({ stage, label, bits, headroomBits }): [string, Change['before']][] => {
    const name = stage < 0 ? label : `stage ${stage + 1} ${label}`;
    return [
      [`${name}: bits`, bits],
      [`${name}: headroom`, typeof headroomBits === 'number' ? Number(headroomBits.toFixed(1)) : null],
    ];
  });
  return new Map([
    ...verdicts.map(({ label, status }): [string, string] => [`verdict: ${label}`, status]),
    ...Object.entries(groups).flatMap(([group, values]) =>
      Object.entries(values ?? {}).map(([key, value]): [string, Change['before']] => [
        `${group}.${key}`,
        value ?? null,
      ]),
    ),
    ...words,
  ]);
}

export function changesSince(baseline: Baseline, audit: Audit): Change[] {
  const [old, current] = [figuresOf(baseline), figuresOf(baselineSchema.parse(JSON.parse(JSON.stringify(audit))))];
  return [...new Set([...current.keys(), ...old.keys()])]
    .map((name) => ({ figure: name, before: old.get(name) ?? null, after: current.get(name) ?? null }))
    .filter(({ before, after }) =>
      typeof before === 'number' && typeof after === 'number'
        ? Math.abs(after - before) > 1e-9 * Math.abs(before)
        : before !== after,
    );
}
