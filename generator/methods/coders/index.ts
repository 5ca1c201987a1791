import type { MethodTable } from '../method.ts';

export const methods: MethodTable = {
  quantizer: () => import('./quantizer.ts'),
};
