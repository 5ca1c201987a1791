import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  quantizer: () => import('./quantizer.ts'),
  'predictive-coder': () => import('./predictive.ts'),
  'noise-shaping': () => import('./noise-shaping.ts'),
  'sigma-delta': () => import('./sigma-delta.ts'),
  'frame-quantizer': () => import('./frame-quantizer.ts'),
};
