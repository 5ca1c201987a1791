// The two benchmark networks with their real readings.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { observe } from '../../generator/audit/observe.ts';
import { load } from '../../generator/index.ts';
import { shared } from './shared.ts';

/** MSE of the paper's schedule in floating point, in dB relative to 1 °C², by record and budget: uniform, optimal. */
export const PAPER_MSE = {
  'intel-lab': { 17: [10.4, 2.0], 34: [5.4, -6.7], 68: [-8.5, -16.8] },
  molene: { 17: [4.8, -5.9], 34: [-2.4, -10.9], 68: [-17.2, -25.3] },
};

export function recordSpec(record) {
  return parse(readFileSync(shared(`bench/${record}.yaml`), 'utf8'));
}

/** The record's benchmark design at another budget, with further options for its stage. */
export function recordDesign(record, bits, options = {}) {
  const spec = recordSpec(record);
  const stage = { ...spec.stages[0], budget: { bits, cost: 'unicast' }, ...options };
  return load({ ...spec, stages: [stage] }, { folder: shared('bench') });
}

/** MSE against the exact filter over every row, in dB relative to 1 °C². */
export async function recordMse(record, bits, options) {
  const project = await recordDesign(record, bits, options);
  return 20 * Math.log10((await observe(project.plan, project.samples().values)).rms);
}
