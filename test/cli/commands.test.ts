import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { COUNTS, motegen, scratch } from '../support/designs.ts';

const spec = { name: 'half', input: COUNTS, stages: [{ type: 'fir', taps: [0.5, 0.25, 0.125] }] };
const withoutTools = { env: { PATH: '' } };

test('init, generate, verify and audit work from an empty folder', async () => {
  const cwd = scratch();
  expect((await motegen(['init'], { cwd })).exitCode).toBe(0);
  expect((await motegen(['init'], { cwd })).stderr).toMatch(/already exists/);
  expect((await motegen(['generate', 'motegen.yaml', '--out', 'gen'], { cwd, ...withoutTools })).exitCode).toBe(0);
  expect(readdirSync(join(cwd, 'gen'))).toEqual(
    expect.arrayContaining(['field.h', 'field.c', 'field.model.ts', 'field.plan.json']),
  );
  expect((await motegen(['verify', 'gen/field.plan.json'], { cwd })).stdout).toMatch(/^cortex-m0 +passed/);
  const number = expect.any(Number);
  expect(JSON.parse((await motegen(['audit', 'motegen.yaml', '--json'], { cwd })).stdout)).toMatchObject({
    error: { bound: number, observedMax: number, observedRms: number },
    footprint: { flash: number, ram: number, instructions: number },
    radio: { payloadBits: 32, rounds: number, frameBytes: number },
  });
});

test('run prints CSV with the time column, the same from the model and from a target', async () => {
  const cwd = scratch({ 'spec.json': spec, 'in.csv': 'time,x\n0.0,16384\n0.1,0\n0.2,0\n' });
  for (const on of ['model', 'cortex-m4']) {
    const { stdout } = await motegen(['run', 'spec.json', '--input', 'in.csv', '--on', on], { cwd });
    expect(stdout).toBe('time,half\n0.0,8192\n0.1,4096\n0.2,2048');
  }
});

test('a missing tool is status 3 and never a pass, and leaves the footprint null', async () => {
  const options = { cwd: scratch({ 'spec.json': spec }), ...withoutTools };
  const verified = await motegen(['verify', 'spec.json', '--target', 'avr'], options);
  expect(verified).toMatchObject({ exitCode: 3, stdout: expect.stringContaining('avr-gcc') });
  expect((await motegen(['targets'], options)).stdout).toMatch(
    /cortex-m55 .* missing arm-none-eabi-gcc, qemu-system-arm/,
  );
  const { footprint } = JSON.parse((await motegen(['audit', 'spec.json', '--json'], options)).stdout);
  expect(footprint).toMatchObject({ flash: null, ram: null, instructions: null });
});

test('a refusal is status 2 with no stack trace, and leaves earlier output untouched', async () => {
  const cwd = scratch({ 'spec.json': spec });
  await motegen(['generate', 'spec.json', '--out', 'gen'], { cwd });
  const contents = () =>
    readdirSync(join(cwd, 'gen')).map((file) => [file, readFileSync(join(cwd, 'gen', file), 'utf8')]);
  const before = contents();
  writeFileSync(join(cwd, 'spec.json'), JSON.stringify({ ...spec, stages: [{ type: 'fir', taps: [] }] }));
  const { exitCode, stderr } = await motegen(['generate', 'spec.json', '--out', 'gen'], { cwd });
  expect(exitCode).toBe(2);
  expect(stderr).toMatch(/^error: spec.json:1:\d+: stages\[0\].taps: [^\n]*$/);
  expect(contents()).toEqual(before);
});

test.each([
  [['generat']],
  [['generate']],
  [['verify', 'spec.json', '--target', 'cortex-m5']],
  [['audit', 'absent.yaml']],
])('%j is status 2', async (args) => {
  expect((await motegen(args, { cwd: scratch({ 'spec.json': spec }) })).exitCode).toBe(2);
});

test('a design that outgrows the heap is refused, with the way out', async () => {
  const stages = [{ type: 'fir', taps: Array(2000).fill(0.0005) }];
  const cwd = scratch({ 'spec.json': { name: 'a', input: { range: [-1, 1], channels: 4096 }, stages } });
  const env = { NODE_OPTIONS: '--max-old-space-size=128' };
  expect(await motegen(['generate', 'spec.json', '--out', 'gen'], { cwd, env })).toMatchObject({
    exitCode: 2,
    stderr: expect.stringMatching(/heap limit of \d+ MiB; .*--max-old-space-size/),
  });
});
