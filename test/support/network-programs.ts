// One design for each kind of network program, on the small network: its stage, and other keys of its spec.
import { expect } from 'vitest';
import { times } from '../../generator/math/numbers.ts';
import { expectVerified, expectWithinBound } from './designs.ts';
import { smallNetwork } from './networks.ts';

const budget = { bits: 40 };
const filter = { type: 'graph-filter', budget };
const arma = { type: 'graph-arma' };
const joint = { type: 'graph-time-filter' };
const unlinked = { network: { edges: undefined, connect: { radius: 0.5 } } };

export const PROGRAMS = {
  corrections: [{ ...filter, response: 'tikhonov', schedule: 'corrections' }],
  'calibrated corrections with complex poles, in batches': [
    { ...filter, response: '1 / (1 + lambda^2)', schedule: 'corrections', calibrate: true },
    { network: { snapshots: 3 } },
  ],
  changes: [{ ...filter, response: 'heat', calibrate: true, changes: 0.5, order: 4 }],
  'an iterated inverse': [
    { type: 'graph-inverse', blur: '(9 / 4 - lambda) * (3 + lambda)', approximation: 'minimax', budget: { bits: 90 } },
  ],
  'a weighted Wiener filter': [
    {
      type: 'graph-wiener',
      signal: '1 / (0.5 + lambda)',
      noise: 0.2,
      regularizer: 'lambda',
      weights: times(9, (n) => 1 + n),
      budget,
    },
  ],
  'a first-order recursion': [{ ...arma, response: 'tikhonov' }],
  'a slow recursion, calibrated': [{ ...arma, response: { tikhonov: 20 }, calibrate: true, budget: { bits: 16 } }],
  'a parallel recursion': [{ ...arma, response: 'lambda < 0.5', order: 3, ticks: 2, budget: { bits: 70 } }],
  'changing links': [{ ...arma, response: 'tikhonov', links: 'changing', calibrate: true, budget: { bits: 12 } }],
  'changing links, normalized': [
    { ...arma, response: '1 / (1 + lambda^2)', links: 'changing', ticks: 2 },
    { network: { laplacian: 'normalized' } },
  ],
  'changing links, combinatorial': [
    { ...arma, response: 'tikhonov', links: 'changing' },
    { network: { laplacian: 'combinatorial' }, require: { 'max-error': 0.02 } },
  ],
  'a periodic recursion': [
    { ...arma, response: '1 / (1 + lambda^2)', form: 'periodic' },
    { require: { 'max-error': 0.1 } },
  ],
  'a critically sampled bank': [{ type: 'graph-critical-bank', sampling: 'free', kernel: { qmf: 4 }, budget }],
  'bands in batches': [{ type: 'graph-bands', bands: 3, budget }, { network: { snapshots: 2 } }],
  'a joint bank': [{ ...joint, bank: [{ 'damped-wave': 1 }, 'tikhonov'], block: 6, budget }],
  'a long block with a table of low rank': [
    {
      ...joint,
      response: { real: '(omega < 1) / (1 + lambda)', imaginary: 'sin(omega) * exp(-lambda)' },
      block: 24,
      order: 6,
      budget,
    },
  ],
  'a bank on a stream': [{ ...joint, bank: [{ 'damped-wave': 1 }, 'tikhonov'], taps: 9, budget }],
  'a stream of one tap without rounds': [{ ...joint, response: '0.7 * cos(omega / 2)', taps: 1, order: 0 }],
  'frames of over 255 bytes': [
    { ...joint, response: '(1 - lambda) * cos(omega)', block: 128, order: 1, budget: { bits: 20 } },
  ],
  'corrections without links': [
    { ...filter, response: 'tikhonov', schedule: 'corrections', calibrate: true },
    unlinked,
  ],
  'a recursion without links': [{ ...arma, response: 'tikhonov' }, unlinked],
  'a bank without rounds': [{ ...joint, response: 'cos(omega / 2)', block: 4, order: 0 }],
};

/** Within its bound of the ideal, which the witnesses come near; and bit-exact in C with losses, gaps and reboots. */
export async function expectSound(name, targets) {
  const project = await smallNetwork(...PROGRAMS[name]);
  if (name.includes('low rank')) expect(project.plan.block.bank.mix[0]).toHaveLength(2);
  const { bound, worst } = await expectWithinBound(project);
  // Without links the filter is the identity, and whole counts pass it with no error at all.
  if (project.plan.graph.edges.length > 0) expect(worst).toBeGreaterThan(bound / 20);
  await expectVerified(project, targets);
}
