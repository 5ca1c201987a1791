// How the design of a graph filter grows with the network: time, memory, and the size of one node.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { load } from '../../generator/index.ts';
import { findTarget } from '../../generator/spec/targets.ts';
import { measure } from '../../generator/verify/footprint.ts';
import { edgeFile } from '../support/graphs.ts';
import { roadEdges } from '../support/roads.ts';
import { hasShared, needsShared } from '../support/shared.ts';
import { goal, printTable } from './table.ts';

const AIMS = {
  '34 bits': [{ budget: { bits: 34 } }, {}],
  'one output step': [{}, {}],
  'max-error 0.05': [{}, { 'max-error': 0.05 }],
};

/** Processor time, so that other work on the machine does not count. */
function seconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export default async function bench() {
  if (!hasShared) return console.log(`Network scale${needsShared}`);
  const folder = mkdtempSync(join(tmpdir(), 'motegen-bench-'));
  const [rows, first] = [[], {}];
  try {
    for (const copies of [1, 10]) {
      writeFileSync(join(folder, 'edges.csv'), edgeFile(roadEdges(copies)));
      for (const [aim, [options, require]] of Object.entries(AIMS)) {
        const stages = [{ type: 'graph-filter', response: '2 / (2 + 5 * lambda)', ...options }];
        const network = { edges: 'edges.csv', laplacian: 'normalized' };
        const start = seconds();
        const { plan } = await load(
          { name: 'roads', network, input: { range: [-20, 40] }, stages, require },
          { folder },
        );
        const time = seconds() - start;
        const peak = process.resourceUsage().maxRSS / 1024;
        first[aim] ??= time;
        const met = (copies === 1 ? time < 10 : time <= 15 * first[aim]) && peak < 2048;
        const { flash, ram } = options.budget ? await measure(plan, findTarget('cortex-m0')) : { flash: '', ram: '' };
        const rounds = plan.block.updates.length - 1;
        rows.push([plan.graph.ids.length, aim, rounds, time.toFixed(1), peak.toFixed(0), flash, ram, goal(met)]);
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  printTable(['Nodes', 'Aim', 'Rounds', 'Design, CPU s', 'Peak so far, MiB', 'Flash', 'RAM', 'Goal'], rows);
}
