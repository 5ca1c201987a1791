import type { Kernel } from '../kernel.ts';
import { pack, unpack } from '../packet/kernel.ts';
import { dequantize, quantize } from '../quantize/kernel.ts';

export const kernels: Record<string, Kernel> = { pack, unpack, quantize, dequantize };
