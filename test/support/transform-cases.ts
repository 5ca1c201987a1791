// Small designs that between them take every path of the cluster-head transforms.
import { times } from '../../generator/math/numbers.ts';
import { seededRandom } from '../../generator/math/random.ts';
import { design } from './designs.ts';
import { edgeFile, nodeFile, randomPoints } from './graphs.ts';
import { snapshotFile } from './snapshots.ts';

export const NODES = 14;
export const RANGE = [-2048, 2047];

const points = randomPoints(NODES, 3);
const random = seededRandom(1);

/** Whole counts: a level and a slope that change from one snapshot to the next. */
export const smoothSnapshots = times(40, () => {
  const [level, slope] = [400 * random.normal(), 200 * random.normal()];
  return points.map(([x]) => Math.round(level + slope * x + 2 * random.normal()));
});

/** `more` replaces keys of the spec, and `files` adds to the files it can name. */
export function headDesign(stages, more = {}, files = {}) {
  const spec = {
    network: { nodes: 'nodes.csv', connect: { nearest: 4 } },
    input: { range: RANGE, step: 1, samples: 'samples.csv' },
    stages: [stages].flat(),
    ...more,
  };
  return design(spec, {
    'nodes.csv': nodeFile(points),
    'wider.csv': nodeFile(randomPoints(19, 4)),
    'arcs.csv': edgeFile([...times(NODES, (node) => [node, (node + 1) % NODES]), [0, 5, 0.5], [7, 2, 0.3]]),
    'samples.csv': snapshotFile(smoothSnapshots),
    ...files,
  });
}

export const DIRECTED = { network: { nodes: 'nodes.csv', edges: 'arcs.csv', directed: true } };

export const LOSSLESS = {
  'cluster-transform': { type: 'cluster-transform', lossless: true },
  'graph-packets': { type: 'graph-packets', lossless: true, zeros: 3, alpha: 20 },
  'a pyramid': { type: 'graph-resample', pyramid: 2, lossless: true },
};

export const INVERTIBLE = {
  'cluster-transform': { type: 'cluster-transform', 'edge-aware': true },
  'graph-packets': { type: 'graph-packets', cost: 'joint-entropy', additive: true },
  'a pyramid': { type: 'graph-resample', pyramid: 2, method: 'spectrum', ratio: 1.5 },
  upsampling: { type: 'graph-resample', to: { nodes: 'wider.csv', connect: { nearest: 4 } } },
  'directed-transform': { type: 'directed-transform' },
};

export const LOSSY = {
  'a threshold': { type: 'cluster-transform', scaling: 'weighted', threshold: 30, result: 'field' },
  'the largest coefficients': { type: 'graph-packets', keep: 7 },
  downsampling: { type: 'graph-resample', nodes: 5 },
  'fill-in': { type: 'fill-in', result: 'coefficients' },
  'trained-denoiser': { type: 'trained-denoiser', reference: 'samples.csv', noise: 50, result: 'coefficients' },
};
