import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  fft: () => import('./fft.ts'),
  'warped-bank': () => import('./warped-bank.ts'),
  'echo-canceller': () => import('./echo-canceller.ts'),
};
