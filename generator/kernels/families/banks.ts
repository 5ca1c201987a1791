import { allpassAnalysis } from '../allpass/analysis.ts';
import { allpassSynthesis } from '../allpass/synthesis.ts';
import { collect, describe } from '../descriptions/kernel.ts';
import { fft } from '../fft/kernel.ts';
import type { Kernel } from '../kernel.ts';
import { nlms } from '../nlms/kernel.ts';
import { polyphase } from '../polyphase/kernel.ts';

export const kernels: Record<string, Kernel> = {
  fft,
  'allpass-analysis': allpassAnalysis,
  'allpass-synthesis': allpassSynthesis,
  polyphase,
  nlms,
  describe,
  collect,
};
