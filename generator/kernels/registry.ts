/** Every stream kernel, by the name that designs and blocks carry. */

import { kernels as banks } from './families/banks.ts';
import { kernels as coders } from './families/coders.ts';
import { kernels as fir } from './families/fir.ts';
import { kernels as iir } from './families/iir.ts';
import { kernels as transforms } from './families/transforms.ts';
import { kernels as wavelets } from './families/wavelets.ts';
import type { Kernel } from './kernel.ts';

export const KERNELS: Readonly<Record<string, Kernel>> = {
  ...fir,
  ...iir,
  ...coders,
  ...transforms,
  ...wavelets,
  ...banks,
};

export function kernelOf({ kernel }: { kernel: string }): Kernel {
  return KERNELS[kernel];
}
