import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  matrix: () => import('./matrix.ts'),
  'cluster-transform': () => import('./cluster-transform.ts'),
  'graph-resample': () => import('./graph-resample.ts'),
  'graph-packets': () => import('./graph-packets.ts'),
  'fill-in': () => import('./fill-in.ts'),
  'trained-denoiser': () => import('./trained-denoiser.ts'),
  'directed-transform': () => import('./directed-transform.ts'),
};
