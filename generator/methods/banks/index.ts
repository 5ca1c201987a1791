import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  fft: () => import('./fft.ts'),
  'multiple-description': () => import('./multiple-description.ts'),
  'warped-bank': () => import('./warped-bank.ts'),
  'echo-canceller': () => import('./echo-canceller.ts'),
};
