import { setImmediate } from 'node:timers/promises';
import { afterAll, afterEach } from 'vitest';
import { removeScratch } from './designs.ts';

afterAll(removeScratch);

// Most tests only compute. Without a turn of the event loop between them, Vitest takes its worker for dead.
afterEach(() => setImmediate());
