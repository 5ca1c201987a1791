import { setTimeout } from 'node:timers/promises';
import { beforeEach } from 'vitest';

// Vitest reports progress up to 100 ms late, and fails the run if the answer is not read within a minute. A test that
// computes for longer must therefore start after that exchange.
beforeEach(() => setTimeout(150));
