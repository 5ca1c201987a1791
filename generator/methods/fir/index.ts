import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  fir: () => import('./fir.ts'),
};
