import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  'graph-filter': () => import('./graph-filter.ts'),
};
