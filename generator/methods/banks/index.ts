import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  fft: () => import('./fft.ts'),
};
