// The public recordings and benchmark networks live beside the checkout, and are not part of the project.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../../', import.meta.url));

export const shared = (path) => `${root}../shared/${path}`;

export const hasShared = existsSync(shared('data'));

/** For the title of a test or benchmark that needs them. */
export const needsShared = hasShared ? '' : ' (skipped: ../shared is absent)';
