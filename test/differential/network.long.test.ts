import { describe, test } from 'vitest';
import { expectSound, PROGRAMS } from '../support/network-programs.ts';

describe.each(['host', 'avr', 'cortex-m0', 'rv32imac'])('on %s', (target) => {
  test.each(Object.keys(PROGRAMS))('%s', (name) => expectSound(name, [target]));
});
