import { expect, test } from 'vitest';
import { Flow, taps } from '../../generator/analysis/flow.ts';
import { proveRanges } from '../../generator/analysis/ranges.ts';
import { simulator } from '../../generator/analysis/simulate.ts';

function rangeOf(input, build) {
  const flow = Flow.from(1, input);
  const node = build(flow, flow.inputs[0]);
  proveRanges(flow);
  return flow.nodes[node].range;
}

const onePole = (pole) => (flow, x) => {
  const y = flow.add({ label: 'y', terms: [{ from: x, gain: 1 }] });
  flow.feedBack(y, [{ from: y, gain: pole, delay: 1 }]);
  return y;
};

test.each([0.5, -0.9, 0.9999])('a pole at %f has the peak gain 1 / (1 - |p|), bounded from above', (pole) => {
  const { max } = rangeOf({ min: -1, max: 1 }, onePole(pole));
  const exact = 1 / (1 - Math.abs(pole));
  expect(max).toBeGreaterThanOrEqual(exact);
  expect(max).toBeLessThan(exact * (1 + 1e-6));
});

test('an unstable loop has no finite range', () => {
  expect(rangeOf({ min: -1, max: 1 }, onePole(1.01)).max).toBe(Number.POSITIVE_INFINITY);
});

test('the first samples after reset count when the input range excludes zero', () => {
  const range = rangeOf({ min: 10, max: 11 }, (flow, x) => flow.add({ label: 'y', terms: taps(x, [1, -1]) }));
  expect([range.min, range.max]).toEqual([expect.closeTo(-1, 5), expect.closeTo(11, 5)]);
});

test('after raising the rate, the worst phase sets the range', () => {
  const range = rangeOf({ min: -1, max: 1 }, (flow, x) =>
    flow.add({ label: 'y', terms: taps(x, [1, 2, 3, -4]), up: 2 }),
  );
  expect(range.max).toBeCloseTo(6, 5);
});

test('simulation inserts zeros, and keeps the chosen phase', () => {
  const flow = Flow.from(1, { min: -9, max: 9 });
  const y = flow.add({ label: 'y', terms: taps(flow.inputs[0], [1, 10, 100]), up: 2, down: 3, phase: 1 });
  expect(simulator(flow, [y])([1, 2, 3, 4])).toEqual([10, 203, 40]);
});
