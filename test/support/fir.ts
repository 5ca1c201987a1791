// Seeded random FIR designs that reach every way of computing one.
import { sumAbs, times } from '../../generator/math/numbers.ts';
import { seededRandom } from '../../generator/math/random.ts';

const SHAPES = {
  any: (taps) => taps,
  symmetric: (taps) => taps.map((_, k) => taps[Math.min(k, taps.length - 1 - k)]),
  antisymmetric: (taps) => taps.map((tap, k) => tap - taps[taps.length - 1 - k]),
  'half-band': (taps) => {
    const middle = Math.floor(taps.length / 2);
    return times(2 * middle + 1, (k) => (k === middle ? 2 : Math.abs(k - middle) % 2 ? taps[Math.abs(k - middle)] : 0));
  },
  sparse: (taps, random) => taps.map((tap) => (random.integer(0, 2) === 0 ? tap : 0)),
  repeated: (taps, random) => taps.map(() => [1, -1, 2, 3, -3][random.integer(0, 4)]),
};

const INPUTS = [
  { range: [-32768, 32767], step: 1 },
  { range: [-32768, 32767], step: 1 },
  { range: [0, 4095], step: 1 },
  { range: [-5, 5] },
  { range: [-3, 11], bits: 10 },
  { range: [-(2 ** 17), 2 ** 17 - 1], step: 1 },
  { range: [-1, 1], bits: 24 },
  { range: [-(2 ** 31), 2 ** 31 - 1], step: 1 },
];

/** A spec with one or two FIR stages. `longest` limits their taps, for cores with little memory. */
export function randomFirSpec(seed, longest = 150) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[random.integer(0, choices.length - 1)];
  const stage = () => {
    const length = random.integer(1, pick([6, 40, 40, longest]));
    const shape = pick(Object.keys(SHAPES));
    const taps = SHAPES[shape](times(length, random.normal), random);
    const gain = shape === 'repeated' ? 1 / 64 : pick([0.9, 1.7, 6]) / (sumAbs(taps) || 1);
    const [interpolate, decimate] = pick([
      [1, 1],
      [1, 1],
      [1, 1],
      [1, 2],
      [1, 3],
      [1, 4],
      [1, 10],
      [2, 1],
      [3, 1],
      [4, 1],
      [3, 2],
      [2, 3],
      [4, 6],
      [7, 5],
    ]);
    return { type: 'fir', taps: taps.map((tap) => tap * gain), interpolate, decimate };
  };
  const input = { ...pick(INPUTS), block: pick([1, 1, 3, 8, 20, 64, 64, 100]), channels: pick([1, 1, 1, 1, 2]) };
  const step = input.step ?? 2 ** -12;
  const precise = pick([{}, { 'max-error': 100 * step }, { 'max-error': 100 * step }, { 'max-error': step }]);
  return {
    input,
    stages: times(pick([1, 1, 1, 2]), stage),
    output: pick([{}, { saturate: true }, { saturate: true }, { saturate: true, bits: 12 }, { bits: 32 }]),
    require: precise,
    optimize: pick(['speed', 'speed', 'speed', 'speed', 'size']),
  };
}
