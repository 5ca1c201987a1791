import type { Kernel } from '../kernel.ts';
import { lifting } from '../lifting/kernel.ts';
import { matrix } from '../matrix/kernel.ts';
import { threshold } from '../threshold/kernel.ts';

export const kernels: Record<string, Kernel> = { matrix, lifting, threshold };
