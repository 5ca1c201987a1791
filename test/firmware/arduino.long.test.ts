import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate, verify } from '../../generator/index.ts';
import { repairSkips } from '../../generator/verify/avr-skips.ts';
import { withBoard } from '../support/boards.ts';
import { EDGES, fir, network, sh } from '../support/builds.ts';
import { design, scratch } from '../support/designs.ts';

test.each([
  ['a stream', fir('smooth'), undefined],
  ['a node', network(), 'b'],
])('the Arduino library of %s builds for the Uno, and its sketch passes', async (_, spec, node) => {
  const project = await design(spec, { 'edges.csv': EDGES });
  const cwd = scratch();
  const library = join(cwd, 'libraries', spec.name);
  await generate(project, { out: library, layout: 'arduino', target: 'avr', agent: true, node });
  // With Arduino's clock interrupt running, QEMU's AVR now and then never takes a pending UART interrupt.
  writeFileSync(join(library, 'examples/Agent/qemu.cpp'), '#include <Arduino.h>\nvoid yield() { TIMSK0 = 0; }\n');
  mkdirSync(join(cwd, 'build'));
  await sh(
    cwd,
    'arduino-builder',
    ...['-hardware', '/usr/share/arduino/hardware', '-hardware', '/usr/share/arduino-builder', '-tools', '/usr/bin'],
    ...['-libraries', join(cwd, 'libraries'), '-build-path', join(cwd, 'build'), '-fqbn', 'arduino:avr:uno'],
    // Debian 12's Arduino core does not compile with its own avr-gcc without this, whatever the sketch.
    '-prefs=compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__',
    join(library, 'examples/Agent/Agent.ino'),
  );
  const image = join(cwd, 'build/Agent.ino.elf');
  await repairSkips('avr-objdump', image);
  const [result] = (await withBoard({ target: 'avr', image }, ({ port }) => verify(project, { port }))).results;
  expect(result.status, result.message).toBe('passed');
});
