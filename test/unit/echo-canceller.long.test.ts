import { describe, expect, it } from 'vitest';
import { correlated, echoPath, echoScene, suppression } from '../support/banks.ts';
import { csvOf } from '../support/coders.ts';
import { COUNTS, design, expectVerified, outputOf } from '../support/designs.ts';

const spec = (stage, input) => ({
  input: { ...COUNTS, channels: 2, ...input },
  stages: [{ type: 'echo-canceller', ...stage }],
});
const SMALL = { bands: 8, warp: 0.25, tail: 48, delay: 16 };
const path = echoPath(20);

describe('echo-canceller', () => {
  it("fits its bank to the microphone's spectrum", async () => {
    const { heard, input } = echoScene(
      correlated(6000, 0.98, 4).map((value) => 5000 * value),
      path,
    );
    const files = { 'scene.csv': csvOf(input, 2) };
    const [flat, fitted] = await Promise.all(
      ['flat', 'samples'].map((spectrum) => design(spec({ ...SMALL, spectrum }, { samples: 'scene.csv' }), files)),
    );
    expect(suppression(heard, await outputOf(fitted, input), 4000)).toBeGreaterThan(
      suppression(heard, await outputOf(flat, input), 4000),
    );
  });

  it('clamps every word, with wide input and bands that are left alone', async () => {
    const stage = { bands: 4, tail: [16, 8, 0], delay: 0, freeze: 12, 'step-size': 1, floor: -120 };
    await expectVerified(await design(spec(stage, { range: [-8e6, 8e6] })));
  });
});
