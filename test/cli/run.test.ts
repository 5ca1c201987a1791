import { join } from 'node:path';
import { expect, test } from 'vitest';
import { times } from '../../generator/math/numbers.ts';
import { run, runFile } from '../../generator/verify/run.ts';
import { COUNTS, design, motegen, scratch } from '../support/designs.ts';

async function csvOf(project, text) {
  let csv = '';
  for await (const piece of runFile(project, join(scratch({ 'in.csv': text }), 'in.csv'))) csv += piece;
  return csv.trimEnd().split('\n');
}

const pass = (options) => design({ input: COUNTS, stages: [{ type: 'fir', taps: [1], ...options }] });

test('a long recording gives in pieces what it gives whole, with the times of the samples that are kept', async () => {
  const project = await pass({ taps: [0.5, 0.25, 0.25], decimate: 3 });
  const input = times(40_000, (n) => (n * 37) % 1000);
  const lines = await csvOf(project, `time,x\n${input.map((value, n) => `${n}.0,${value}`).join('\n')}`);
  const { values } = await run(project, input);
  expect(lines).toEqual(['time,unit', ...values.map((value, n) => `${3 * n}.0,${value}`)]);
});

test('inserted samples get times between their neighbours, across pieces too', async () => {
  const project = await pass({ interpolate: 2 });
  const timesOf = async (cells) =>
    (await csvOf(project, `time,x\n${cells.join(',1\n')},1`)).slice(1).map((line) => line.split(',')[0]);
  expect(await timesOf(times(20_000, (n) => n))).toEqual(times(40_000, (n) => String(n / 2)));
  expect(await timesOf(['2024-12-31 23:59:59', '2025-01-01 00:00:00'])).toEqual([
    '2024-12-31 23:59:59',
    '2024-12-31 23:59:59.5',
    '2025-01-01 00:00:00',
    '2025-01-01 00:00:00.5',
  ]);
  expect(await timesOf(['1/2/24', '2/2/24'])).toEqual(['1/2/24', '1/2/24', '2/2/24', '2/2/24']);
});

test('a network gets whole batches, and the last may be short', async () => {
  const project = await design(
    {
      network: { edges: 'edges.csv', snapshots: 7 },
      input: { range: [0, 100] },
      stages: [{ type: 'graph-filter', response: 'heat', order: 1, budget: { bits: 10 } }],
    },
    { 'edges.csv': 'a,b\nb,c' },
  );
  const rows = times(6000, (n) => [n % 100, (n * 7) % 100, 50]);
  const [header, ...lines] = await csvOf(project, `a,b,c\n${rows.join('\n')}`);
  expect(header).toBe('a,b,c');
  expect(lines.join(',')).toBe((await run(project, rows.flat())).values.join(','));
});

test('times that look like formulas stay text, and negative numbers stay numbers', async () => {
  const lines = await csvOf(await pass(), 'time;x\n-0,5;-1\n=1+1;-2\n-1+1;3\n"@a,""b""";4');
  expect(lines).toEqual(['time,unit', '-0.5,-1', "'=1+1,-2", "'-1+1,3", `"'@a,""b""",4`]);
});

test('the command reads a pipe, and a bad line late in it ends in status 2 with the line', async () => {
  const cwd = scratch({ 'spec.json': { name: 'unit', input: COUNTS, stages: [{ type: 'fir', taps: [1] }] } });
  const input = `x\n${'1\n'.repeat(200_000)}oops\n1\n`;
  const { exitCode, stdout, stderr } = await motegen(['run', 'spec.json', '--input=-'], { cwd, input });
  expect([exitCode, stdout.slice(0, 9)]).toEqual([2, 'unit\n1\n1\n']);
  expect(stderr).toMatch(/^error: -:200002: "oops" in column "x" is not a number[^\n]*$/);
});
