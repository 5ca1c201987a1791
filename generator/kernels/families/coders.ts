import type { Kernel } from '../kernel.ts';
import { pack, unpack } from '../packet/kernel.ts';
import { dequantize, quantize } from '../quantize/kernel.ts';
import { shape, unshape } from '../shaping/kernel.ts';
import { sigmaDelta, sigmaDeltaDecoder } from '../sigma-delta/kernel.ts';
import { trellis } from '../trellis/kernel.ts';

export const kernels: Record<string, Kernel> = {
  pack,
  unpack,
  quantize,
  dequantize,
  shape,
  unshape,
  'sigma-delta': sigmaDelta,
  'sigma-delta-decoder': sigmaDeltaDecoder,
  trellis,
};
