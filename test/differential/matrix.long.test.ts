import { test } from 'vitest';
import { design, expectVerified, TARGETS } from '../support/designs.ts';
import { MATRIX_SHAPES } from '../support/matrices.ts';

const cases = Object.keys(MATRIX_SHAPES).flatMap((name) => ['speed', 'size'].map((optimize) => [name, optimize]));

test.each(cases)('a matrix with %s, for %s, is bit-exact on every target', async (name, optimize) => {
  const { spec } = MATRIX_SHAPES[name];
  // The buffers of the widest shape exceed the AVR's 2 KiB of RAM.
  const targets = TARGETS.filter((target) => target !== 'avr' || spec.input.channels < 100);
  await expectVerified(await design({ ...spec, optimize }), targets);
});
