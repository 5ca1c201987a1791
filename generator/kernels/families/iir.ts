import { iir } from '../iir/kernel.ts';
import type { Kernel } from '../kernel.ts';

export const kernels: Record<string, Kernel> = { iir };
