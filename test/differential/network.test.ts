// Every kind of network program: within its bound of the ideal, and bit-exact in C with losses, gaps and reboots.
import { expect, test } from 'vitest';
import { times } from '../../generator/math/numbers.ts';
import { expectVerified, expectWithinBound } from '../support/designs.ts';
import { smallNetwork } from '../support/networks.ts';

const BLUR = '(9 / 4 - lambda) * (3 + lambda)';
const budget = { bits: 40 };

const STAGES = {
  corrections: [{ type: 'graph-filter', response: 'tikhonov', schedule: 'corrections', budget }, 'avr'],
  'calibrated corrections with complex poles': [
    { type: 'graph-filter', response: '1 / (1 + lambda^2)', schedule: 'corrections', calibrate: true, budget },
    'avr',
  ],
  changes: [{ type: 'graph-filter', response: 'heat', calibrate: true, changes: 0.5, budget }],
  'an iterated inverse': [{ type: 'graph-inverse', blur: BLUR, approximation: 'minimax', budget: { bits: 90 } }],
  'a weighted Wiener filter': [
    {
      type: 'graph-wiener',
      signal: '1 / (0.5 + lambda)',
      noise: 0.2,
      regularizer: 'lambda',
      weights: times(9, (n) => 1 + n),
      budget: { bits: 80 },
    },
    'cortex-m0',
  ],
  'a first-order recursion': [{ type: 'graph-arma', response: 'tikhonov' }, 'avr'],
  'a parallel recursion': [
    { type: 'graph-arma', response: 'lambda < 0.5', order: 3, ticks: 2, budget: { bits: 70 } },
    'rv32imac',
  ],
  'a periodic recursion': [
    { type: 'graph-arma', response: '1 / (1 + lambda^2)', form: 'periodic', budget: { bits: 24 } },
  ],
  'a critically sampled bank': [{ type: 'graph-critical-bank', sampling: 'free', kernel: { qmf: 4 }, budget }, 'avr'],
  bands: [{ type: 'graph-bands', bands: 3, budget }],
  'a joint bank': [{ type: 'graph-time-filter', bank: [{ 'damped-wave': 1 }, 'tikhonov'], block: 6, budget }, 'avr'],
  'frames of over 255 bytes': [
    { type: 'graph-time-filter', response: '(1 - lambda) * cos(omega)', block: 128, order: 1, budget: { bits: 20 } },
  ],
};

test.each(Object.keys(STAGES))('%s', async (name) => {
  const [stage, ...targets] = STAGES[name];
  const project = await smallNetwork(stage);
  const { bound, worst } = await expectWithinBound(project);
  expect(worst).toBeGreaterThan(bound / 12);
  await expectVerified(project, ['host', ...targets]);
});
