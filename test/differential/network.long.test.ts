import { describe, test } from 'vitest';
import { expectSound, PROGRAMS } from '../support/network-programs.ts';

describe.each(['host', 'avr', 'cortex-m0', 'rv32imac'])('on %s', (target) => {
  // A block of 128 snapshots needs more RAM than the AVR has.
  const names = Object.keys(PROGRAMS).filter((name) => target !== 'avr' || PROGRAMS[name][0].block !== 128);
  test.each(names)('%s', (name) => expectSound(name, [target]));
});
