import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { InputError } from './errors.ts';

/** The part of Node's heap limit that only new objects can use. */
const YOUNG_HEAP = 48 * 2 ** 20;

/** Node dies without a usable message when its heap is full, so long work stops a little before that. */
export function assertMemoryLeft(): void {
  const limit = getHeapStatistics().heap_size_limit - YOUNG_HEAP;
  const old = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith('new_'));
  if (old.reduce((used, space) => used + space.space_used_size, 0) < 0.9 * limit) return;
  const size = Math.round(limit / 2 ** 20);
  throw new InputError(
    `the design needs more memory than Node's heap limit of ${size} MiB; make it smaller, or set NODE_OPTIONS=--max-old-space-size=${2 * size}`,
  );
}
