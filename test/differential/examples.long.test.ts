// Every example through the whole audit, and on every target that it fits.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { audit, examples, generate, load, verify } from '../../generator/index.ts';
import { scratch } from '../support/designs.ts';
import { root } from '../support/shared.ts';

describe.each(examples().map(({ name }) => name))('%s', (name) => {
  let project;
  beforeAll(async () => {
    project = await load(`${root}examples/${name}/motegen.yaml`);
  });

  test('passes its audit, and the report has no hole in it', async () => {
    const out = scratch();
    const result = await audit(project, { out });
    expect(result.verdicts.filter(({ status }) => status !== 'met')).toEqual([]);
    expect(readFileSync(join(out, `${result.name}.audit.html`), 'utf8')).not.toMatch(/NaN|undefined|Infinity|\[object/);
  });

  test.each(['cortex-m0', 'cortex-m4', 'avr'])('tuned for %s, gives the same bits on a host', async (target) => {
    const dir = scratch();
    await generate(project, { out: dir, target });
    const [{ status, message }] = (await verify(project, { dir, target: 'host' })).results;
    expect(status, message).toBe('passed');
  });

  test('is bit-exact wherever it fits', async () => {
    const { results } = await verify(project, { target: 'all' });
    const mayNotFit = ({ target, status }) => status === 'does-not-fit' && ['avr', 'cortex-m0'].includes(target);
    expect(results.filter((result) => result.status !== 'passed' && !mayNotFit(result))).toEqual([]);
  });
});
