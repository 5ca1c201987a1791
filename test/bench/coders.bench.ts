// Lossless coding of real recordings, trained on the first half and scored on the second, and what each coder's example
// costs on the node.

import { codingAudit } from '../../generator/audit/coding.ts';
import { emit } from '../../generator/emit/emit.ts';
import { load, verify } from '../../generator/index.ts';
import { tableRows } from '../../generator/kernels/c-text.ts';
import { findTarget } from '../../generator/spec/targets.ts';
import { measure, runWorkload } from '../../generator/verify/footprint.ts';
import { Workshop } from '../../generator/verify/workshop.ts';
import { LOSSLESS_RECORDS } from '../support/coders.ts';
import { hasShared, needsShared, root } from '../support/shared.ts';
import { goal, printTable } from './table.ts';

const INSTRUCTION_GOAL = { ecg: 150 };

/** The instructions per sample that the encoder takes for `counts`, in calls of 64. */
async function instructionsOn(plan, counts, core) {
  const [target, { name }] = [findTarget(core), plan];
  const main = `#include "board.h"
#include "${name}.h"
static const ${name}_input in[] = {\n${tableRows(counts)}\n};
static ${name}_state state;
static ${name}_output out[${name.toUpperCase()}_MAX_OUTPUTS(64)];
void measure_mark(void);
__attribute__((noinline)) void measure_mark(void) { __asm__ volatile("" ::: "memory"); }
int main(void)
{
    ${name}_init(&state);
    measure_mark();
    for (size_t at = 0; at < ${counts.length}; at += 64) ${name}_process(&state, in + at, 64, out);
    measure_mark();
    board_stop(BOARD_FINISHED);
    return 0;
}`;
  return Workshop.open(target, emit(plan, target), plan.optimize, async (shop) => {
    const { addresses } = await runWorkload(shop, { main }, await shop.compile(`design/${name}.c`));
    return addresses.length / counts.length;
  });
}

async function lossless() {
  if (!hasShared) return console.log(`Lossless coding${needsShared}`);
  const rows = [];
  for (const { spec, most, flac } of LOSSLESS_RECORDS) {
    const project = await load(spec);
    const { plan } = project;
    const { values } = project.samples();
    const { coding } = await codingAudit(plan, values, true);
    const [order, predictors] = plan.stages[0].figures.map((figure) => figure.value);
    const half = values.length >> 1;
    const instructions = await instructionsOn(
      plan,
      values.slice(half, half + (predictors > 1 ? 512 : 2048)),
      'cortex-m0',
    );
    const footprint = await measure(plan, findTarget('cortex-m0'));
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
      footprint.instructions.toFixed(0),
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
