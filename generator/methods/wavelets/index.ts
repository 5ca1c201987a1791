import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  wavelet: () => import('./wavelet.ts'),
  'subband-coder': () => import('./subband-coder.ts'),
  'band-splitter': () => import('./band-splitter.ts'),
  transmultiplexer: () => import('./transmultiplexer.ts'),
};
