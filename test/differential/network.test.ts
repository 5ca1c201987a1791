// The kinds of network program that no example has. The long test runs all kinds on more targets.
import { test } from 'vitest';
import { expectSound } from '../support/network-programs.ts';

test.each([
  'calibrated corrections with complex poles, in batches',
  'changes',
  'a weighted Wiener filter',
  'a parallel recursion',
  'changing links, normalized',
  'a joint bank',
  'a long block with a table of low rank',
])('%s', (name) => expectSound(name, ['host']));
