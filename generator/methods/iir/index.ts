import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  iir: () => import('./iir.ts'),
};
