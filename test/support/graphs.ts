// Seeded networks for tests, as the text of the files that a spec reads.
import { times } from '../../generator/math/numbers.ts';
import { seededRandom } from '../../generator/math/random.ts';

export const edgeFile = (edges) =>
  `source,target,weight\n${edges.map(([a, b, w = 1]) => `${a},${b},${w}`).join('\n')}\n`;

export const nodeFile = (points) => `id,x,y\n${points.map(([x, y], n) => `${n},${x},${y}`).join('\n')}\n`;

/** Uniform points in the unit square. */
export function randomPoints(count, seed) {
  const random = seededRandom(seed);
  return times(count, () => [random.uniform(), random.uniform()]);
}

/** The shortest links between points, with Gaussian weights as wide as their mean length. */
export function shortestLinks(points, count) {
  const pairs = points.flatMap(([x, y], a) => points.slice(0, a).map(([u, v], b) => [b, a, Math.hypot(x - u, y - v)]));
  const links = pairs.sort((p, q) => p[2] - q[2]).slice(0, count);
  const mean = links.reduce((total, link) => total + link[2], 0) / count;
  return links.map(([a, b, length]) => [a, b, Math.exp(-((length / mean) ** 2) / 2)]);
}
