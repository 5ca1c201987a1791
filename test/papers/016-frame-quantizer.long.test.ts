// Mansour: a harmonic frame in 4 dimensions, 20 iterations. The paper states slopes and rankings; the levels in dB are
// those of an independent run in doubles.
import { expect, test } from 'vitest';
import {
  exactFrameSearch,
  integerFrameSearch,
  FRAME_LEVELS as LEVELS,
  FRAME_SIZES as SIZES,
} from '../support/coder-papers.ts';

function expectLevels(name, levels) {
  levels.forEach((level, i) => {
    expect(Math.abs(level - LEVELS[name][i]), `${name} at ${SIZES[i]}: ${level} dB`).toBeLessThan(2);
  });
}

function expectTurboSlopes(levels) {
  expect((levels[3] - levels[5]) / 2).toBeGreaterThanOrEqual(17);
  expect((levels[0] - levels[5]) / 5).toBeGreaterThanOrEqual(15);
}

test('in doubles: the levels, the slopes and the rankings', () => {
  const results = SIZES.map((size) => exactFrameSearch(size, size > 64 ? 100 : 200));
  const levelsOf = (name) => results.map((result) => result[name]);
  for (const name of Object.keys(LEVELS)) expectLevels(name, levelsOf(name));
  expectTurboSlopes(levelsOf('turbo'));
  expect((results[0].rounding - results[5].rounding) / 5).toBeCloseTo(3, 0);
  results.forEach(({ rose, restarts, forwardBackward, ten, turbo }, i) => {
    expect(rose).toBe(false);
    expect(forwardBackward - ten).toBeGreaterThan(0.8 * (forwardBackward - turbo));
    if (SIZES[i] >= 64) expect(turbo).toBeLessThan(restarts);
  });
});

test.each([
  ['trellis', { search: 'trellis' }],
  ['forwardBackward', { iterations: 1 }],
  ['turbo', { iterations: 20 }],
])('in integers, through the decoder: %s', async (name, stage) => {
  const levels = [];
  for (const size of SIZES)
    levels.push(await integerFrameSearch(size, size > 64 && name === 'turbo' ? 40 : 100, stage));
  expectLevels(name, levels);
  if (name === 'turbo') expectTurboSlopes(levels);
});
