/** Builds the graph that a spec's `network` describes. */
import { InputError, OptionError, type Reporter } from '../errors.ts';
import { connect } from '../math/connect.ts';
import type { Edge, Graph, Point } from '../math/graph.ts';
import type { NetworkSpec } from './schema.ts';
import { numberAt, readTable, type Table } from './table.ts';

type Nodes = Pick<Graph, 'ids' | 'positions' | 'geographic'>;

interface Arc {
  source: number;
  target: number;
  weight: number;
  line: number;
}

function columnOf(table: Table, name: string): number {
  return table.header.findIndex((heading) => heading.toLowerCase() === name);
}

function requireColumn(table: Table, name: string): number {
  const column = columnOf(table, name);
  if (column < 0) throw new InputError(`${table.file}:1: there is no "${name}" column`);
  return column;
}

function readNodes(file: string): Nodes {
  const table = readTable(file);
  const id = requireColumn(table, 'id');
  const seen = new Set<string>();
  for (const { cells, line } of table.rows) {
    if (seen.has(cells[id])) throw new InputError(`${file}:${line}: node "${cells[id]}" is listed twice`);
    seen.add(cells[id]);
  }
  const geographic = columnOf(table, 'lat') >= 0;
  if (!geographic && columnOf(table, 'x') < 0) return { ids: [...seen] };
  const [x, y] = (geographic ? ['lon', 'lat'] : ['x', 'y']).map((name) => requireColumn(table, name));
  const positions = table.rows.map((row): Point => [numberAt(file, row, x), numberAt(file, row, y)]);
  return { ids: [...seen], positions, geographic };
}

/** Without a node list, `ids` starts empty and gains nodes in the order the edges name them. */
function readArcs(file: string, ids: string[], reporter: Reporter): Arc[] {
  const table = readTable(file);
  const ends = [requireColumn(table, 'source'), requireColumn(table, 'target')];
  const weights = columnOf(table, 'weight');
  const closed = ids.length > 0;
  const indices = new Map(ids.map((id, index) => [id, index]));
  const arcs = table.rows.map((row): Arc => {
    const [source, target] = ends.map((column) => {
      const id = row.cells[column] ?? '';
      if (id === '') throw new InputError(`${file}:${row.line}: a link needs two ends`);
      if (closed && !indices.has(id)) throw new InputError(`${file}:${row.line}: node "${id}" is not in the node list`);
      const index = indices.get(id) ?? ids.push(id) - 1;
      indices.set(id, index);
      return index;
    });
    const weight = weights < 0 ? 1 : numberAt(file, row, weights);
    if (weight < 0) throw new InputError(`${file}:${row.line}: the weight ${weight} is negative`);
    return { source, target, weight, line: row.line };
  });
  const kept = arcs.filter((arc) => arc.source !== arc.target && arc.weight > 0);
  if (kept.length < arcs.length)
    reporter.warn(`${file}: ${arcs.length - kept.length} self-loops or zero weights left out`);
  return kept;
}

const MERGE = { average: (a: number, b: number) => (a + b) / 2, max: Math.max, min: Math.min };

function toEdges(file: string, arcs: Arc[], ids: string[], spec: NetworkSpec, keepArcs: boolean): Edge[] {
  const key = (source: number, target: number): number => source * ids.length + target;
  const byEnds = new Map<number, Arc>();
  const refuse = (arc: Arc, why: string): never => {
    throw new InputError(`${file}:${arc.line}: the link from "${ids[arc.source]}" to "${ids[arc.target]}" ${why}`);
  };
  for (const arc of arcs) {
    const earlier = byEnds.get(key(arc.source, arc.target));
    if (earlier && earlier.weight !== arc.weight) refuse(arc, `has another weight on line ${earlier.line}`);
    byEnds.set(key(arc.source, arc.target), earlier ?? arc);
  }
  const edges: Edge[] = [];
  for (const arc of byEnds.values()) {
    const { source, target, weight } = arc;
    const reverse = byEnds.get(key(target, source));
    if (keepArcs) edges.push([source, target, weight]);
    if (keepArcs || (reverse && source > target)) continue;
    const back = reverse?.weight ?? (spec.directed ? 0 : weight);
    if (back !== weight && !spec.symmetrize) {
      const fault = reverse ? `has another weight in reverse, on line ${reverse.line}` : 'is one-way';
      refuse(arc, `${fault}; set network.symmetrize to average, max or min`);
    }
    const merged = MERGE[spec.symmetrize ?? 'max'](weight, back);
    if (merged > 0) edges.push([Math.min(source, target), Math.max(source, target), merged]);
  }
  return edges.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

export interface GraphRequest {
  /** Turns a path in the spec into one that can be opened. */
  locate(path: string): string;
  reporter: Reporter;
  /** Keep the arcs of a directed network instead of requiring symmetric links. */
  arcs?: boolean;
}

export function readGraph(spec: NetworkSpec, { locate, reporter, arcs = false }: GraphRequest): Graph {
  if ((spec.edges === undefined) === (spec.connect === undefined)) throw new OptionError([], 'give edges or connect');
  const nodes: Nodes = spec.nodes === undefined ? { ids: [] } : readNodes(locate(spec.nodes));
  const directed = arcs && spec.directed && !spec.symmetrize && spec.edges !== undefined;
  let edges: Edge[] = [];
  if (spec.edges !== undefined) {
    const file = locate(spec.edges);
    edges = toEdges(file, readArcs(file, nodes.ids, reporter), nodes.ids, spec, directed);
  } else if (!nodes.positions) {
    throw new OptionError('connect', 'needs a nodes file with x,y or lat,lon columns');
  } else if (spec.connect && nodes.ids.length > 0) {
    edges = connect(nodes.positions, nodes.geographic ?? false, spec.connect);
  }
  if (nodes.ids.length === 0) throw new OptionError([], 'the network has no nodes');
  return { ...nodes, edges, laplacian: spec.laplacian, ...(directed ? { directed } : {}) };
}
