import { describe, expect, it } from 'vitest';
import { observe } from '../../generator/audit/observe.ts';
import { analyse } from '../../generator/index.ts';
import { times } from '../../generator/math/numbers.ts';
import { delayed, echoPath, echoScene, figureOf, snr, suppression } from '../support/banks.ts';
import { gaussian } from '../support/coders.ts';
import { COUNTS, design, expectVerified, outputOf } from '../support/designs.ts';

const spec = (stage, input) => ({
  input: { ...COUNTS, channels: 2, ...input },
  stages: [{ type: 'echo-canceller', ...stage }],
});
const SMALL = { bands: 8, warp: 0.25, tail: 48, delay: 16 };
const noise = (count, level, seed) => gaussian(count, seed).map((value) => Math.round(level * value));
const [reference, path] = [noise(4000, 4000, 1), echoPath(20)];

describe('echo-canceller', () => {
  it.each([
    [SMALL, 38],
    [{ bands: 1, tail: 24 }, 60],
  ])('%j removes an echo, as its floating-point form does', async (stage, least) => {
    const project = await design(spec(stage));
    const { heard, input } = echoScene(reference, path);
    const ours = suppression(heard, await outputOf(project, input), 3000);
    expect(ours).toBeGreaterThan(least);
    expect(ours).toBeGreaterThan(suppression(heard, (await observe(project.plan, input)).ideal, 3000) - 3);
    const { error, ranges } = await analyse(project.plan);
    expect(error.bound).toBeNull();
    expect(ranges.filter((range) => range.overflows)).toEqual([]);
    await expectVerified(project);
  });

  it('passes the near end with the delay that it reports', async () => {
    const project = await design(spec({ ...SMALL, equalise: true }));
    const { input } = echoScene(
      times(4000, () => 0),
      path,
      reference,
    );
    const late = delayed(reference, figureOf(project.plan.stages[0].figures, 'Delay'));
    expect(snr(late, await outputOf(project, input))).toBeGreaterThan(30);
  });

  it('keeps what it has learnt through double talk if it freezes', async () => {
    const talk = noise(4000, 8000, 2).map((value, n) => (n > 2500 && n < 3500 ? value : 0));
    const { heard, input } = echoScene(
      reference.map((value) => value / 4),
      path,
      talk,
    );
    const kept = async (freeze) =>
      suppression(heard, (await outputOf(await design(spec({ ...SMALL, freeze })), input)).slice(0, 3750), 3650);
    expect(await kept(0)).toBeGreaterThan((await kept(undefined)) + 10);
  });

  it('warns of a bank that aliases too much', async () => {
    const warnings = [];
    await design(spec({ bands: 8 }), undefined, { warn: (message) => warnings.push(message), progress() {} });
    expect(warnings.join()).toMatch(/aliasing limits the echo canceller to about 19 dB/);
  });

  it.each([
    [{}, { channels: 1 }, /takes two channels/],
    [{ tail: [1, 2] }, {}, /16 bands need 9/],
    [{ tail: 0 }, {}, /no band to adapt/],
    [{ tail: 16 }, {}, /longer than the microphone's delay/],
    [{ tail: 4096 }, {}, /2048 taps/],
    [{ bands: 1, warp: 0.2 }, {}, /is for a bank/],
    [{ spectrum: 'samples' }, {}, /needs input.samples/],
  ])('refuses %j', async (stage, input, message) => {
    await expect(design(spec(stage, input))).rejects.toThrow(message);
  });
});
