import { setImmediate } from 'node:timers/promises';
import { afterEach } from 'vitest';

// Most tests only compute. Without a turn of the event loop between them, Vitest takes its worker for dead.
afterEach(() => setImmediate());
