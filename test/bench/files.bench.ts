// How `run` scales, and how quickly files beyond the limits are refused. Each figure is of the built command.
import { closeSync, mkdtempSync, openSync, rmSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { root } from '../support/shared.ts';
import { goal, printTable } from './table.ts';

const REPORT_USAGE = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(2, '\\n' + JSON.stringify(process.resourceUsage())));`;

/** Processor seconds, which other load on the machine changes little, and the peak memory in MiB. */
async function measure(cwd, args) {
  const options = { cwd, reject: false, stdout: 'ignore' };
  const { exitCode, stderr } = await execa(
    process.execPath,
    ['--import', REPORT_USAGE, `${root}dist/motegen.js`, ...args],
    options,
  );
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.slice(stderr.lastIndexOf('\n')));
  return { exitCode, stderr, seconds: (userCPUTime + systemCPUTime) / 1e6, memory: maxRSS / 1024 };
}

function writeLines(file, head, count, lineOf) {
  const descriptor = openSync(file, 'w');
  writeSync(descriptor, head);
  for (let first = 0; first < count; first += 1e4) {
    writeSync(descriptor, Array.from({ length: Math.min(1e4, count - first) }, (_, n) => lineOf(first + n)).join(''));
  }
  closeSync(descriptor);
}

const FIR = { name: 'a', input: { range: [-1, 1] }, stages: [{ type: 'fir', taps: [0.1, 0.2, 0.4, 0.2, 0.1] }] };

async function scaling(cwd) {
  writeFileSync(join(cwd, 'spec.json'), JSON.stringify(FIR));
  const runs = [];
  for (const count of [1e6, 1e7]) {
    writeLines(join(cwd, 'data'), 'time,x\n', count, (n) => `${n / 1000},${(((n * 37) % 2000) - 1000) / 1000}\n`);
    const result = await measure(cwd, ['run', 'spec.json', '--input', 'data']);
    if (result.exitCode !== 0) throw new Error(result.stderr);
    runs.push({ count, ...result });
  }
  const [small, large] = runs;
  printTable(
    ['Samples', 'Processor time (s)', 'Peak memory (MiB)'],
    [
      ...runs.map(({ count, seconds, memory }) => [count.toLocaleString('en'), seconds.toFixed(1), memory.toFixed(0)]),
      [
        'Ratio',
        `${(large.seconds / small.seconds).toFixed(1)} (at most 12: ${goal(large.seconds <= 12 * small.seconds)})`,
        `${(large.memory / small.memory).toFixed(2)} (at most 1.1: ${goal(large.memory <= 1.1 * small.memory)})`,
      ],
    ],
  );
}

const taps = { ...FIR, stages: [{ type: 'fir', taps: 'data' }] };
const network = (keys, options = {}) => ({
  ...FIR,
  network: keys,
  stages: [{ type: 'graph-filter', response: 'heat', budget: { bits: 16 }, ...options }],
});
const connected = network({ nodes: 'data', connect: { radius: 1e6 } });
const lines = (head, count, lineOf) => (file) => writeLines(file, head, count, lineOf);
const sparse = (file) => {
  writeFileSync(file, '');
  truncateSync(file, 2 ** 32);
};
const laughs = (n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]\n`;

/** What is wrong, how to write the file, and the arguments or the spec that reads it. */
const REFUSALS = [
  ['A spec of 4 GiB', sparse, ['generate', 'data', '--out', 'out']],
  ['YAML nested 500,000 deep', lines('a: ', 5e5, () => '['), ['generate', 'data', '--out', 'out']],
  ['Aliases that expand to 9¹⁰ values', lines('a0: &a0 1\n', 10, laughs), ['generate', 'data', '--out', 'out']],
  [
    '400,000 taps in the spec',
    lines('name: a\ninput: {range: [0, 1]}\nstages: [{type: fir, taps: [', 4e5, (n) => (n < 4e5 - 1 ? '1,' : '1]}]')),
    ['generate', 'data', '--out', 'out'],
  ],
  ['5 million taps in a file', lines('', 5e6, () => '1\n'), taps],
  ['1 million taps in a file', lines('', 1e6, () => '0.5\n'), taps],
  ['2 million nodes', lines('id,x,y\n', 2e6, (n) => `${n},${n},0\n`), connected],
  [
    '5 million links',
    lines('from,to\n', 5e6, (n) => `${n % 3000},${Math.floor(n / 3000)}\n`),
    network({ edges: 'data' }),
  ],
  ['A radius that links 50,000 nodes each to each', lines('id,x,y\n', 5e4, (n) => `${n},${n},0\n`), connected],
  ['An order of 1 million', lines('a,b\n', 0), network({ edges: 'data' }, { order: 1e6 })],
  ['A line of 100 MB in a recording', lines('', 1e7, () => '0.1234567,'), ['run', 'spec.json', '--input', 'data']],
  [
    '10 million samples to audit',
    lines('x\n', 1e7, () => '0.5\n'),
    ['audit', 'spec.json', '--json', '--samples', 'data'],
  ],
];

async function refusals(cwd) {
  const rows = [];
  for (const [name, write, use] of REFUSALS) {
    write(join(cwd, 'data'));
    writeFileSync(join(cwd, 'spec.json'), JSON.stringify(Array.isArray(use) ? FIR : use));
    const { exitCode, stderr, seconds, memory } = await measure(
      cwd,
      Array.isArray(use) ? use : ['generate', 'spec.json', '--out', 'out'],
    );
    const clear = exitCode === 2 && /limit|at most/.test(stderr);
    if (!clear) console.log(stderr);
    rows.push([name, seconds.toFixed(1), memory.toFixed(0), goal(clear && seconds < 5 && memory < 1024)]);
  }
  printTable(['Refused', 'Processor time (s)', 'Peak memory (MiB)', 'Names its limit within 5 s and 1 GiB'], rows);
}

export default async function files([part]) {
  const cwd = mkdtempSync(join(tmpdir(), 'motegen-bench-'));
  try {
    if (part !== 'limits') await scaling(cwd);
    if (part !== 'run') await refusals(cwd);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
