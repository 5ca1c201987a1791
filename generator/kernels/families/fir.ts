import { cic } from '../cic/kernel.ts';
import { fir } from '../fir/kernel.ts';
import type { Kernel } from '../kernel.ts';

export const kernels: Record<string, Kernel> = { fir, cic };
