// Small designs that the quick and the long tests of a bank share.
import { correlated } from './banks.ts';
import { csvOf, gaussian } from './coders.ts';
import { design } from './designs.ts';

export const warpedSpec = (stage, rest = {}) => ({
  input: { range: [-1, 1], rate: 8000 },
  stages: [{ type: 'warped-bank', ...stage }],
  ...rest,
});
export const SMALL = { bands: 4, decimation: [3, 2, 1] };
export const noise = gaussian(3000, 3).map((value) => value / 6);

export const signal = correlated(6400, 0.9, 5);
export const describedDesign = (stage, input) =>
  design(
    {
      input: { range: [-8, 8], samples: 'signal.csv', ...input },
      stages: [{ type: 'multiple-description', packet: 16, ...stage }],
    },
    { 'signal.csv': csvOf(signal) },
  );
