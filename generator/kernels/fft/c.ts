/** Template data for one transform, and for the kernel that runs it on a stream. */
import { floorLog2, times, wordRange } from '../../math/numbers.ts';
import { literal, plus, tableRows } from '../c-text.ts';
import type { CContext, CUnit } from '../kernel.ts';
import { cType, storageBits } from '../signal.ts';
import { halfOf } from '../sums/sums.ts';
import { heliumPasses, LANES } from './helium.ts';
import { type FftBlock, type FftTransform, fftOrder, fftShape, fftSplitFactor, fftTwiddle } from './model.ts';

/**
 * Tables and static functions, among them `PREFIX_transform(const IN *in, WORD *out)`. A real inverse takes
 * `WORD *scratch`, as long as `out`, between the two. The arrays may not overlap. Of `context.render` it needs only
 * that it renders `templates/kernels/NAME.hbs`.
 */
export function fftTransformC(
  transform: FftTransform,
  { prefix, core, optimize, render }: Pick<CContext, 'prefix' | 'core' | 'optimize' | 'render'>,
): Pick<CUnit, 'code' | 'includes'> {
  const { size, real, inverse, inputBits, wordBits, firstShift, splitShift } = transform;
  const { points, radix } = fftShape(transform);
  const butterflies = points / radix;
  const quarters = times(floorLog2(butterflies) / 2, (pass) => radix * 4 ** pass);
  const vectors =
    core.helium && wordBits === 16 && optimize === 'speed' ? quarters.filter((quarter) => quarter >= LANES) : [];
  const scalars = quarters.filter((quarter) => !vectors.includes(quarter));
  const packed = core.dsp && wordBits === 16 && scalars.length > 0;
  const firstBits = real && inverse ? wordBits : inputBits;
  const one = transform.cosines[0];
  const twiddles = times(Math.floor(points / 4), (k) =>
    [1, 2, 3].map((leg) => fftTwiddle(transform, (leg * k * size) / points)),
  );
  const passOf = (quarter: number) => ({
    name: `pass_${4 * quarter}`,
    parameter: '',
    title: `${quarter} points into ones of ${4 * quarter}`,
    quarter,
    legs: [2, 4, 6, 8].map((words) => words * quarter),
    stride: (6 * points) / (4 * quarter),
  });
  const anyPass = {
    name: 'pass',
    parameter: ', size_t quarter',
    title: '`quarter` points into ones four times as long',
    quarter: 'quarter',
    legs: [2, 4, 6, 8].map((words) => `${words} * quarter`),
    stride: `${(6 * points) / 4} / quarter`,
  };
  const shared = optimize === 'size' && quarters.length > 1;
  const code = render('fft-transform', {
    prefix,
    size,
    real,
    inverse,
    packed,
    points,
    words: 2 * points,
    wordBits,
    fraction: wordBits - 2,
    input: `int${inputBits}_t`,
    word: `int${wordBits}_t`,
    wide: `int${2 * wordBits}_t`,
    one: literal(one),
    half: literal(halfOf(wordBits)),
    // Turning by -j or by j decides which of the two odd bins gets the sum.
    odd: inverse ? { plus: '-', minus: '+' } : { plus: '+', minus: '-' },
    first: {
      radix4: radix === 4,
      radix,
      butterflies,
      orderBits: butterflies > 256 ? 16 : 8,
      order: tableRows(fftOrder(butterflies)),
      input: `int${firstBits}_t`,
      sum: `int${2 * firstBits}_t`,
      legs: times(radix - 1, (leg) => ({
        name: 'bcd'[leg],
        re: 2 * butterflies * (leg + 1),
        im: 2 * butterflies * (leg + 1) + 1,
      })),
      half: plus(halfOf(firstShift)),
      scale: firstShift >= 0 ? `>> ${firstShift}` : `* ${literal(2 ** -firstShift)}`,
      words: 2 * radix,
      from: real && inverse ? 'scratch' : 'in',
    },
    helium: vectors.length > 0 ? heliumPasses(transform, vectors, { prefix, render }) : { first: false, later: false },
    twiddles: scalars.length > 0 && tableRows(twiddles.flat(2)),
    passes: shared ? [anyPass] : scalars.map(passOf),
    calls: quarters.map((quarter) => (shared ? `pass(out, ${quarter})` : `pass_${4 * quarter}(out)`)),
    split: real && {
      factors: tableRows(times(points / 2, (k) => fftSplitFactor(transform, k + 1)).flat()),
      pairs: points / 2,
      input: `int${inverse ? inputBits : wordBits}_t`,
      one: literal(inverse ? one / 2 : one),
      edge: literal(inverse ? one / 2 : 2 * one),
      half: literal(halfOf(splitShift)),
      shift: splitShift,
    },
  });
  return { code, includes: [...(packed ? ['arm_acle.h'] : []), ...(vectors.length > 0 ? ['arm_mve.h'] : [])] };
}

/** The expression that takes a word of the transform to the output; false if that changes nothing. */
function finishing({ transform, output, gain, shift, saturate }: FftBlock): string | false {
  const clamps = saturate && (gain > 1 || output.bits < transform.wordBits);
  if (gain === 1 && shift === 0 && !clamps) return storageBits(output) !== transform.wordBits && 'word';
  const bits = transform.wordBits === 16 && gain < 2 ** 15 && shift < 30 ? 32 : 64;
  const product = `(int${bits}_t)word${gain === 1 ? '' : ` * ${literal(gain)}`}`;
  const scaled = shift > 0 ? `(${product}${plus(halfOf(shift))}) >> ${shift}` : product;
  const { min, max } = wordRange(output.bits);
  return clamps ? `mg_clamp${bits}(${scaled}, ${literal(min)}, ${literal(max)})` : `(${scaled})`;
}

export function fftC(block: FftBlock, context: CContext): CUnit {
  const { transform, channels, window } = block;
  const { size, real, inverse, inputBits, wordBits } = transform;
  const parts = real ? 1 : 2;
  const words = size * parts;
  const word = `int${wordBits}_t`;
  const finish = finishing(block) || (inverse && channels > 1 && 'word');
  const { code, includes } = fftTransformC(transform, context);
  const stream = context.render('fft', {
    size,
    real,
    inverse,
    channels,
    parts,
    words,
    word,
    wordBits,
    wide: `int${2 * wordBits}_t`,
    width: channels * parts,
    frameWords: channels * words,
    inputType: cType(block.input),
    frameType: `int${inputBits}_t`,
    outputType: cType(block.output),
    scratch: real && inverse,
    finish,
    window: window ? { taps: tableRows(window.taps), half: plus(halfOf(window.shift)), shift: window.shift } : false,
    inPlace: !window && channels === 1,
  });
  const members = [
    !inverse && `int${inputBits}_t frame[${channels}][${words}]; /* Each channel's samples so far. */`,
    real && inverse && `${word} scratch[${words}];`,
    finish && `${word} result[${words}]; /* One transform, before it takes the output's format. */`,
    !inverse && 'uint16_t filled; /* How many samples the frame holds. */',
  ];
  return {
    summary: `${inverse ? 'inverse ' : ''}FFT of ${size} ${real ? 'real' : 'complex'} samples`,
    members: members.filter((member) => typeof member === 'string'),
    code: `${code}\n${stream}`,
    includes,
  };
}
