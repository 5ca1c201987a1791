/** Every stage type. A method is loaded only when a spec names it. */
import type { Method } from './method.ts';

export const METHODS: Readonly<Record<string, () => Promise<{ method: Method }>>> = {
  fir: () => import('./fir/fir.ts'),

  iir: () => import('./iir/iir.ts'),

  quantizer: () => import('./coders/quantizer.ts'),
  'predictive-coder': () => import('./coders/predictive.ts'),
  'noise-shaping': () => import('./coders/noise-shaping.ts'),
  'sigma-delta': () => import('./coders/sigma-delta.ts'),
  'frame-quantizer': () => import('./coders/frame-quantizer.ts'),

  'graph-filter': () => import('./distributed/graph-filter.ts'),
  'graph-inverse': () => import('./distributed/graph-inverse.ts'),
  'graph-wiener': () => import('./distributed/graph-wiener.ts'),
  'graph-arma': () => import('./distributed/graph-arma.ts'),
  'graph-critical-bank': () => import('./distributed/graph-critical-bank.ts'),
  'graph-compaction': () => import('./distributed/graph-compaction.ts'),
  'graph-time-filter': () => import('./distributed/graph-time-filter.ts'),
  'graph-bands': () => import('./distributed/graph-bands.ts'),

  matrix: () => import('./transforms/matrix.ts'),
  'cluster-transform': () => import('./transforms/cluster-transform.ts'),
  'graph-resample': () => import('./transforms/graph-resample.ts'),
  'graph-packets': () => import('./transforms/graph-packets.ts'),
  'fill-in': () => import('./transforms/fill-in.ts'),
  'trained-denoiser': () => import('./transforms/trained-denoiser.ts'),
  'directed-transform': () => import('./transforms/directed-transform.ts'),

  wavelet: () => import('./fir-banks/wavelet.ts'),
  'subband-coder': () => import('./fir-banks/subband-coder.ts'),
  'band-splitter': () => import('./fir-banks/band-splitter.ts'),
  transmultiplexer: () => import('./fir-banks/transmultiplexer.ts'),

  fft: () => import('./banks/fft.ts'),
  'multiple-description': () => import('./banks/multiple-description.ts'),
  'warped-bank': () => import('./banks/warped-bank.ts'),
  'echo-canceller': () => import('./banks/echo-canceller.ts'),
};
