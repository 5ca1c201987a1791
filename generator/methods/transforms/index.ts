import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  matrix: () => import('./matrix.ts'),
};
