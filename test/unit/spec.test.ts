import { join } from 'node:path';
import { expect, test } from 'vitest';
import { load } from '../../generator/index.ts';
import { byteCount, decibels, hertz } from '../../generator/spec/fields.ts';
import { design, scratch } from '../support/designs.ts';

test('all problems are reported at once, each with its line, its column and the nearest key', async () => {
  const text =
    'name: 9lives\ninput:\n  rnage: [0, 1]\nstages:\n  - { type: fir, taps: [1], decimat: 2 }\n  - type: fri\n';
  const error = await load(join(scratch({ 'bad.yaml': text }), 'bad.yaml')).catch((thrown) => thrown);
  expect(error.status).toBe(2);
  expect(error.message).toMatch(/bad.yaml:1:1: name: must start with a letter/);
  expect(error.message).toMatch(/bad.yaml:3:3: input.rnage: unknown key; did you mean "range"\?/);
  expect(error.message).toMatch(/bad.yaml:5:29: stages\[0\].decimat: unknown key; did you mean "decimate"\?/);
  expect(error.message).toMatch(/bad.yaml:6:5: stages\[1\].type: unknown stage type "fri"; did you mean "fir"\?/);
});

test.each([
  [{ range: [-5, 5] }, { bits: 16, step: 2 ** -12, min: -20480, max: 20480 }],
  [
    { range: [-1, 1], bits: 8 },
    { bits: 8, step: 2 ** -6, min: -64, max: 64 },
  ],
  [
    { range: [0, 4095], bits: 12, step: 1 },
    { bits: 13, step: 1, min: 0, max: 4095 },
  ],
  [
    { range: [0, 65535], step: 1 },
    { bits: 32, step: 1, min: 0, max: 65535 },
  ],
])('the input %j becomes %j', async (input, format) => {
  const { plan } = await design({ input, stages: [{ type: 'fir', taps: [1] }] });
  expect(plan.input.signal).toMatchObject(format);
});

test('an output that cannot hold the result is refused with the way out', async () => {
  const spec = { input: { range: [-1, 1] }, output: { bits: 8, step: 0.001 }, stages: [{ type: 'fir', taps: [1] }] };
  await expect(design(spec)).rejects.toThrow(/output: .*needs 11 bits.*saturate/);
});

const FIR = 'stages: [{ type: fir, taps: [1] }]\n';
const loadText = (text, files = {}) => load(join(scratch({ 'spec.yaml': text, ...files }), 'spec.yaml'));

test('quantities take units', () => {
  const rates = ['12 kHz', '12kHz', '1.2e4 hz', '12\u00a0KHZ', '0.012 MHz', '12 ksps', 12000];
  expect(rates.map((rate) => hertz.parse(rate))).toEqual(rates.map(() => 12000));
  expect([hertz.parse('5 mHz'), decibels.parse('−60 dB'), byteCount.parse('4 KiB')]).toEqual([0.005, -60, 4096]);
  for (const wrong of ['60 dB', '1,5 kHz', '-1 Hz', 'kHz']) expect(hertz.safeParse(wrong).success).toBe(false);
});

test('ids keep their spelling, and numbers their value', async () => {
  const { plan } = await loadText(
    `name: a\ninput: { range: [−1.0, 01], column: [007, 7, 1.10], missing: -999.0 }\n${FIR}`,
  );
  expect(plan.input).toMatchObject({ range: [-1, 1], reading: { column: ['007', '7', '1.10'], missing: '-999.0' } });
});

test('a spec in Windows-1252 keeps its unit, and its paths may have backslashes', async () => {
  const text = 'name:\xa0a\r\ninput: { range: [0, 1], unit: °C }\r\nstages: [{ type: fir, taps: data\\h.txt }]\r\n';
  const { plan } = await loadText(Buffer.from(text, 'latin1'), { 'data/h.txt': '0.5' });
  expect(plan.input.unit).toBe('°C');
});

const laughs = [...'bcdefghi'].map((name, i) => `${name}: &${name} [${Array(9).fill(`*${'abcdefgh'[i]}`)}]\n`).join('');

test.each([
  ['input:\n\trange: [0, 1]', /:2:1: YAML is indented with spaces/],
  ['', /:1:1: this is no spec/],
  [`name: a\nname: b\n${FIR}`, /:2:1: the key "name" is given twice/],
  [`name: a\n---\nname: b`, /:2:1: a second document/],
  [
    `name: a\ntarget: cortex-m5\ninput:\n  range:\n${FIR}`,
    /:2:1: target: unknown target.*\n.*:4:3: input.range: is empty/,
  ],
  ['stages: [{ type: fir, taps: [0,25, 0,5] }]', /:1:29: these look like decimal commas/],
  ['a: !!js/function f', /:1:4: Unresolved tag/],
  [`a: ${'['.repeat(100_000)}`, /nested deeper than the limit of 32/],
  ['a: &a [*a]', /:1:8: the alias \*a has no finished anchor/],
  [`a: &a [1]\n${laughs}`, /aliases expanded, than the limit/],
  [`a: &a 1\nb: [${Array(101).fill('*a')}]`, /more aliases than the limit of 100/],
  [`a: [${'1,'.repeat(100_000)}]`, /more keys and values than the limit of 100000/],
  ['#'.repeat(2 ** 20 + 1), /larger than the limit of 1 MiB/],
])('a faulty spec is refused with the place (%#)', async (text, message) => {
  await expect(loadText(text)).rejects.toThrow(message);
});

test.each([
  ['import("fs")', /unknown function "import"/],
  ['evaluate("1")', /unknown function/],
  ['lambda.constructor', /is not allowed/],
  ['constructor', /unknown name/],
  ['f(x) = x', /is not allowed/],
  ['1:1e9', /is not allowed/],
  ['1e9!', /operator "!" is not allowed/],
  [`${'('.repeat(990)}1${')'.repeat(990)}`, /cannot read the formula/],
  ['1+'.repeat(1001), /longer than 2000/],
  ['1 / (lambda - 0.7)', /:4:\d+: stages\[0\].response: .*0\.7/],
  ['log(lambda)', /stages\[0\].response: .*lambda = 0/],
])('a formula is mathematics, and finite (%#)', async (response, message) => {
  const stage = `{ type: graph-filter, response: ${JSON.stringify(response)}, budget: { bits: 8 } }`;
  const text = `name: a\ninput: { range: [0, 1] }\nnetwork: { edges: e.csv }\nstages: [${stage}]`;
  await expect(loadText(text, { 'e.csv': 'a,b' })).rejects.toThrow(message);
});

test('missing and faulty files are reported with the faulty keys', async () => {
  const text = `name: a
input: { range: [0, 1], samples: x.csv }
stages:
  - { type: fir, taps: absent.txt, decimat: 2 }
  - { type: iir, sos: sos.csv }
target: board.yaml`;
  const files = { 'x.csv': 'x\n1\ntwo', 'sos.csv': '1 2 3\n4 five 6\n7 8 9', 'board.yaml': 'extends: z80' };
  const { message } = await loadText(text, files).catch((thrown) => thrown);
  expect(message.split('\n')).toEqual([
    expect.stringMatching(/spec.yaml:4:18: stages\[0\].taps: .*absent.txt: no such file$/),
    expect.stringMatching(/spec.yaml:4:36: stages\[0\].decimat: unknown key/),
    expect.stringMatching(/board.yaml:1:1: extends: unknown target/),
    expect.stringMatching(/sos.csv:2: "five"/),
    expect.stringMatching(/x.csv:3: "two"/),
  ]);
});

test('so are the faults of several files when every key is right', async () => {
  const text = `name: a
input: { range: [0, 1], samples: absent.csv }
network: { nodes: n.csv, edges: e.csv }
stages: [{ type: graph-filter, response: heat }]`;
  const { message } = await loadText(text, { 'n.csv': 'id\na\na', 'e.csv': 'a,b,-1' }).catch((thrown) => thrown);
  expect(message).toMatch(/^.*:2:25: input.samples: .*no such file\n.*e.csv:1: .*negative\n.*n.csv:3: .*already.*$/);
});

test('a JSON spec may have lines of comment', async () => {
  const text =
    '// mine\n{ "name": "a",\n  // volts\n  "input": { "range": [0, 1] }, "stages": [{ "type": "fir", "taps": [1] }] }';
  expect((await load(join(scratch({ 'spec.json': text }), 'spec.json'))).plan.input.range).toEqual([0, 1]);
});

test('a file of delivery rates must have them, under any usual heading', async () => {
  const text = `name: a
input: { range: [0, 1] }
network: { edges: e.csv, loss: { delivery: d.csv } }
stages: [{ type: graph-filter, response: heat, order: 1, budget: { bits: 8 } }]`;
  const withRates = (rates) => loadText(text, { 'e.csv': 'a,b', 'd.csv': rates });
  await expect(withRates('from,to\na,b\nb,a')).rejects.toThrow(/d.csv:1: no column of delivery rates/);
  expect((await withRates('from,to,RSSI,PRR\na,b,-70,0.75\nb,a,-80,0.5')).plan.loss).toEqual([
    [0, 1, 0.25],
    [1, 0, 0.5],
  ]);
});

test('rate changes have a limit together, not only each alone', async () => {
  const stage = { type: 'fir', taps: [1], interpolate: 4096 };
  await expect(design({ input: { range: [0, 1] }, stages: [stage, stage] })).rejects.toThrow(/together interpolate/);
});
