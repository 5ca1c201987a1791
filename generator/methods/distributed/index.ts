import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  'graph-filter': () => import('./graph-filter.ts'),
  'graph-inverse': () => import('./graph-inverse.ts'),
  'graph-wiener': () => import('./graph-wiener.ts'),
  'graph-arma': () => import('./graph-arma.ts'),
  'graph-critical-bank': () => import('./graph-critical-bank.ts'),
  'graph-compaction': () => import('./graph-compaction.ts'),
  'graph-time-filter': () => import('./graph-time-filter.ts'),
  'graph-bands': () => import('./graph-bands.ts'),
};
