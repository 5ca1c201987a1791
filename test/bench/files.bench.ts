// How `run` scales, and what becomes of files beyond and just within the limits. Each figure is of the built command,
// under a cap of 1 GiB.
import { closeSync, mkdtempSync, openSync, rmSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { root } from '../support/shared.ts';
import { goal, printTable } from './table.ts';

const REPORT_USAGE = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(2, '\\n' + JSON.stringify(process.resourceUsage())));`;

/** The kernel refuses memory beyond 1 GiB, and Node is told to keep its heap within that, as it does in a container. */
const CAPPED = ['prlimit', `--data=${2 ** 30}`, '--core=0', '--cpu=120', process.execPath, '--max-old-space-size=768'];

/** Processor seconds, which other load on the machine changes little, and the peak memory in MiB; NaN after a crash. */
async function measure(cwd, args) {
  const [command, ...options] = [...CAPPED, '--import', REPORT_USAGE, `${root}dist/motegen.js`, ...args];
  const { exitCode, code, stderr } = await execa(command, options, { cwd, reject: false, stdout: 'ignore' });
  if (code === 'ENOENT') throw new Error('this benchmark needs prlimit, from util-linux');
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(/\n(\{.*\})$/.exec(stderr)?.[1] ?? '{}');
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
const scattered = (n) => `${n},${(n * 7919) % 50021},${(n * n) % 49999}\n`;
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
  ['A plan of 4 GiB', sparse, ['generate', 'data.plan.json', '--out', 'out']],
  ['A matrix of 4 million links', lines('', 2000, () => `${'1,'.repeat(1999)}1\n`), network({ adjacency: 'data' })],
  ['4 million taps in a C array', lines('int h[] = {', 4e6, () => '1, '), taps],
  [
    '1,000 nearest of 50,000 nodes',
    lines('id,x,y\n', 5e4, scattered),
    network({ nodes: 'data', connect: { nearest: 1000 } }),
  ],
];

const fewRounds = { order: 2 };

/** The same for the largest inputs that the readers take. */
const LARGEST = [
  [
    '8,192 taps on 4,096 channels',
    lines('', 8192, (n) => `${Math.sin(n + 1) / 8192}\n`),
    { ...taps, input: { range: [-1, 1], channels: 4096 } },
  ],
  ['8,192 taps', lines('', 8192, (n) => `${Math.sin(n) / 4096}\n`), taps],
  [
    'A matrix of 1,024 by 1,024',
    lines('', 2 ** 20, (n) => `${Math.sin(n).toFixed(4)}${n % 1024 === 1023 ? '\n' : ','}`),
    { ...FIR, input: { range: [-1, 1], channels: 1024 }, stages: [{ type: 'matrix', rows: 'data' }] },
  ],
  [
    '50,000 nodes, each linked to 4',
    lines('id,x,y\n', 5e4, scattered),
    network({ nodes: 'data', connect: { nearest: 4 } }, fewRounds),
  ],
  [
    '500,000 links',
    lines('from,to\n', 5e5, (n) => `${n % 5e4},${(n + 1 + Math.floor(n / 5e4)) % 5e4}\n`),
    network({ edges: 'data' }, fewRounds),
  ],
  [
    '5 million samples with times to audit',
    lines('time,x\n', 5e6, (n) => `${n},${(n % 199) / 200}\n`),
    ['audit', 'spec.json', '--json', '--samples', 'data'],
  ],
  [
    '5 million samples to train on',
    lines('x\n', 5e6, (n) => `${(n % 199) / 200}\n`),
    { ...FIR, input: { range: [-1, 1], samples: 'data' }, stages: [{ type: 'predictive-coder' }] },
  ],
  [
    'A line of 65,536 cells',
    lines('', 65536 * 3, (n) => `${n % 7}${n % 65536 === 65535 ? '\n' : ','}`),
    ['run', 'spec.json', '--input', 'data'],
  ],
  [
    'A plan of 120 MiB that is all lists',
    lines('[', 42e6, (n) => (n < 42e6 - 1 ? '[],' : '[]]')),
    ['generate', 'data.plan.json', '--out', 'out'],
  ],
];

/** Runs the cases whose names hold `only`, and prints what the command said of any that fails `isGood`. */
async function attempts(cwd, cases, only, goalName, isGood) {
  const rows = [];
  for (const [name, write, use] of cases.filter(([each]) => each.includes(only))) {
    const args = Array.isArray(use) ? use : ['generate', 'spec.json', '--out', 'out'];
    rmSync(join(cwd, 'out'), { recursive: true, force: true });
    write(join(cwd, args.find((arg) => arg.startsWith('data')) ?? 'data'));
    writeFileSync(join(cwd, 'spec.json'), JSON.stringify(Array.isArray(use) ? FIR : use));
    const result = await measure(cwd, args);
    if (!isGood(result)) console.log(name, result.stderr.slice(-1500));
    rows.push([
      name,
      result.exitCode ?? 'killed',
      result.seconds.toFixed(1),
      result.memory.toFixed(0),
      goal(isGood(result)),
    ]);
  }
  printTable(['Input', 'Status', 'Processor time (s)', 'Peak memory (MiB)', goalName], rows);
}

const namesLimit = ({ exitCode, stderr, seconds }) => exitCode === 2 && /limit|at most/.test(stderr) && seconds < 3;
const endsWell = ({ exitCode }) => exitCode === 0 || exitCode === 2;

export default async function files([part, only = '']) {
  const cwd = mkdtempSync(join(tmpdir(), 'motegen-bench-'));
  try {
    const wanted = (name) => part === undefined || part === name;
    if (wanted('run')) await scaling(cwd);
    if (wanted('limits')) await attempts(cwd, REFUSALS, only, 'Names its limit within 3 s', namesLimit);
    if (wanted('largest')) await attempts(cwd, LARGEST, only, 'Done, or clearly refused', endsWell);
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
