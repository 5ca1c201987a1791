// A 16 x 64 matrix of 16-bit entries within 1000 of zero times one vector, beside CMSIS-DSP's arm_mat_vec_mult_q15.
import { load } from '../../generator/index.ts';
import { times } from '../../generator/math/numbers.ts';
import { seededRandom } from '../../generator/math/random.ts';
import { cmsisFigures, measureStream, rmsSteps } from './measure.ts';
import { goal, printTable } from './table.ts';

/** The share of CMSIS-DSP's instructions that each core may take, where there is a figure to compare with. */
const CORES = { 'cortex-m0': 2 / 3, 'cortex-m3': 0, 'cortex-m4': 2 / 3, 'cortex-m55': 1, rv32imac: 2 / 3, avr: 0 };

export default async function matrixBenchmark() {
  const random = seededRandom(1);
  const { plan } = await load({
    name: 'matvec',
    input: { range: [-32768, 32767], step: 1, channels: 64, block: 1 },
    stages: [{ type: 'matrix', rows: times(16, () => times(64, () => random.integer(-1000, 1000) / 32768)) }],
    output: { bits: 16, step: 1, saturate: true },
  });
  const rows = [];
  for (const [core, share] of Object.entries(CORES)) {
    const [ours, cmsis] = [await measureStream(plan, core), cmsisFigures('matvec16x64', core)];
    const ratio = cmsis && ours.instructions / cmsis.instructions;
    const beside = (key) => (ours[key] ? `${ours[key]}${cmsis?.[key] ? ` (${cmsis[key]})` : ''}` : '');
    rows.push([
      core,
      beside('instructions'),
      ratio?.toFixed(2),
      beside('cycles'),
      beside('image'),
      cmsis && goal(ratio <= share),
    ]);
  }
  printTable(['Core', 'Instructions', 'Share', 'Estimated cycles', 'Image, bytes', 'Goal'], rows);
  console.log(`CMSIS-DSP in brackets. RMS error: ${(await rmsSteps(plan)).toFixed(2)} steps.`);
}
