/** Positions for drawing a network whose nodes have none. */
import { adjacency, type Graph, type Point } from '../../math/graph.ts';
import { maxOf, times } from '../../math/numbers.ts';
import { seededRandom } from '../../math/random.ts';
import type { SparseMatrix } from '../../math/sparse.ts';

const PIVOTS = 40;

/** Hops from one node. Other components count as just beyond the furthest node, which keeps them in the picture. */
function hopsFrom({ size, starts, columns }: SparseMatrix, source: number): Int32Array {
  const hops = new Int32Array(size).fill(-1);
  hops[source] = 0;
  const queue = [source];
  for (const node of queue) {
    for (const next of columns.subarray(starts[node], starts[node + 1])) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  const beyond = maxOf(hops) + 2;
  return hops.map((count) => (count < 0 ? beyond : count));
}

/** Relaxes the nodes until their distances to their neighbours and to a few spread-out pivots are near the hop counts. */
export function layOut(graph: Graph): Point[] {
  const links = adjacency(graph);
  const pivots: { node: number; hops: Int32Array }[] = [];
  let nearest = new Int32Array(links.size).fill(links.size + 2);
  while (pivots.length < Math.min(PIVOTS, links.size)) {
    const node = nearest.indexOf(maxOf(nearest));
    const hops = hopsFrom(links, node);
    nearest = nearest.map((count, n) => Math.min(count, hops[n]));
    pivots.push({ node, hops });
  }
  const random = seededRandom(1);
  const axis = (k: number, n: number): number =>
    (pivots[k]?.hops[n] ?? 0) - (pivots[k + 1]?.hops[n] ?? 0) + random.uniform();
  const points = times(links.size, (n): Point => [axis(1, n), axis(3, n)]);
  for (let pass = 0; pass < Math.min(200, 1e6 / links.size); pass++) {
    points.forEach((point, n) => {
      let [x, y, total] = [0, 0, 0];
      const pull = (other: number, wanted: number): void => {
        const [dx, dy] = [point[0] - points[other][0], point[1] - points[other][1]];
        const [stretch, weight] = [wanted / (Math.sqrt(dx * dx + dy * dy) || 1), 1 / wanted ** 2];
        x += weight * (points[other][0] + stretch * dx);
        y += weight * (points[other][1] + stretch * dy);
        total += weight;
      };
      for (let at = links.starts[n]; at < links.starts[n + 1]; at++) pull(links.columns[at], 1);
      for (const { node, hops } of pivots) if (node !== n) pull(node, hops[n]);
      if (total > 0) points[n] = [x / total, y / total];
    });
  }
  return points;
}
