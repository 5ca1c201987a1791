// Lossless coding of real recordings, trained on the first half and scored on the second, and what each coder's example
// costs on the node.

import { codingAudit } from '../../generator/audit/coding.ts';
import { load, verify } from '../../generator/index.ts';
import { findTarget } from '../../generator/spec/targets.ts';
import { measure } from '../../generator/verify/footprint.ts';
import { LOSSLESS_RECORDS } from '../support/coders.ts';
import { hasShared, needsShared, root } from '../support/shared.ts';
import { goal, printTable } from './table.ts';

const INSTRUCTION_GOAL = { ecg: 150 };

async function lossless() {
  if (!hasShared) return console.log(`Lossless coding${needsShared}`);
  const rows = [];
  for (const { spec, most, flac } of LOSSLESS_RECORDS) {
    const project = await load(spec);
    const { plan } = project;
    const { values } = project.samples();
    const { coding } = await codingAudit(plan, values, true);
    const [order, predictors] = plan.stages[0].figures.map((figure) => figure.value);
    const footprint = await measure(plan, findTarget('cortex-m0'), values);
    const { instructions } = footprint;
    const { results } = await verify(project, { target: 'all' });
    const others = results.filter(({ status }) => status !== 'passed');
    const exact = `${results.length - others.length} of ${results.length}${others.map(({ target, status }) => `; ${target}: ${status}`).join('')}`;
    const sound = coding.maxError === 0 && others.every(({ status }) => status === 'does-not-fit');
    rows.push([
      plan.name,
      `${predictors} of order ${order}`,
      coding.bitsPerSample.toFixed(2),
      flac,
      instructions.toFixed(0),
      footprint.instructionsOnNoise.toFixed(0),
      footprint.flash,
      footprint.ram,
      exact,
      goal(sound && coding.bitsPerSample <= most && instructions < (INSTRUCTION_GOAL[plan.name] ?? Infinity)),
    ]);
  }
  printTable(
    [
      'Record',
      'Predictors',
      'Bits per sample',
      'flac -8, blocks of 256',
      'M0 instructions per sample',
      'On noise',
      'Flash',
      'RAM',
      'Bit-exact',
      'Goals',
    ],
    rows,
  );
}

async function examples() {
  const rows = [];
  for (const name of ['quantizer', 'lossless-coder', 'noise-shaping', 'sigma-delta', 'frame-quantizer']) {
    const { plan } = await load(`${root}examples/${name}/motegen.yaml`);
    const [m0, m4] = [await measure(plan, findTarget('cortex-m0')), await measure(plan, findTarget('cortex-m4'))];
    rows.push([
      name,
      plan.input.signal.width,
      m0.flash,
      m0.ram,
      m0.instructions.toFixed(0),
      m4.instructions.toFixed(0),
    ]);
  }
  printTable(['Example', 'Words per sample', 'M0 flash', 'RAM', 'M0 instructions per sample', 'M4'], rows);
}

export default async function bench() {
  await lossless();
  await examples();
}
