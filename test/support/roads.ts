// The Minnesota road graph, alone or as several copies that are joined into one larger network.
import { readFileSync } from 'node:fs';
import { times } from '../../generator/math/numbers.ts';
import { shared } from './shared.ts';

export const ROAD_NODES = 2642;

export function roadEdges(copies = 1) {
  const rows = readFileSync(shared('data/minnesota/edges.csv'), 'utf8').trim().split('\n').slice(1);
  const edges = rows.map((row) => row.split(',').map(Number));
  return times(copies, (copy) => {
    const first = copy * ROAD_NODES;
    // Nodes are numbered from north to south, so these roads join one copy's southern edge to the next one's northern.
    const joins = times(copy > 0 ? 20 : 0, (road) => [first - 1 - 3 * road, first + 3 * road, 1]);
    return [...edges.map(([a, b, weight]) => [first + a, first + b, weight]), ...joins];
  }).flat();
}
