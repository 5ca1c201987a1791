// What a joint filter costs on a node: in blocks of several lengths, and as a stream.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { load } from '../../generator/index.ts';
import { findTarget } from '../../generator/spec/targets.ts';
import { measure } from '../../generator/verify/footprint.ts';
import { nodeFile, randomPoints } from '../support/graphs.ts';
import { printTable } from './table.ts';

const RESPONSES = {
  'Sharp, separable': '(omega < 1) / (1 + 2 * lambda)',
  'Sharp, coupled': '(omega < 1) / (1 + 2 * lambda + 4 * (1 - cos(omega)))',
  'Sharp edge that moves with lambda': 'omega < 0.5 + lambda',
  'No taps': '1 / (1 + 2 * lambda)',
};

const CASES = [
  ...Object.entries(RESPONSES).flatMap(([name, response]) =>
    (name === 'No taps' ? [256] : [64, 128, 256]).map((block) => [name, `block of ${block}`, { response, block }]),
  ),
  ['Tikhonov', 'stream', { response: { tikhonov: [0.71, 1.78] }, form: 'stream' }],
];

export default async function bench() {
  const folder = mkdtempSync(join(tmpdir(), 'motegen-bench-'));
  const rows = [];
  try {
    writeFileSync(join(folder, 'nodes.csv'), nodeFile(randomPoints(12, 1)));
    for (const [name, form, options] of CASES) {
      const stages = [{ type: 'graph-time-filter', order: 8, budget: { bits: 64 }, ...options }];
      const network = { nodes: 'nodes.csv', connect: { nearest: 3 } };
      const { plan } = await load({ name: 'joint', network, input: { range: [10, 40] }, stages }, { folder });
      const { flash, ram, instructions } = await measure(plan, findTarget('cortex-m4'));
      const { gains } = plan.block.bank;
      rows.push([name, form, `${gains.length} x ${gains[0][0].length}`, flash, ram, Math.round(instructions)]);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  printTable(['Response', 'Form', 'Filters x taps', 'Flash', 'RAM', 'Instructions per snapshot'], rows);
}
