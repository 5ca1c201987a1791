import { fft } from '../fft/kernel.ts';
import type { Kernel } from '../kernel.ts';

export const kernels: Record<string, Kernel> = { fft };
