import type { Kernel } from '../kernel.ts';
import { matrix } from '../matrix/kernel.ts';

export const kernels: Record<string, Kernel> = { matrix };
