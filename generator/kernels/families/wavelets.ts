import { bank } from '../bank/kernel.ts';
import type { Kernel } from '../kernel.ts';

export const kernels: Record<string, Kernel> = { bank };
