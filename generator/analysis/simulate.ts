/** Runs a flow forwards in doubles, without its disturbances. On an ideal flow this is the real-valued result. */
import type { Flow, NodeId } from './flow.ts';

/** Sees the value of a node each time it fires. */
export type Probe = (node: NodeId, value: number) => void;

/**
 * A function that takes interleaved input and gives the values of `outputs`, interleaved, keeping its state between
 * calls. The outputs must fire together.
 */
export function simulator(
  flow: Flow,
  outputs: readonly NodeId[],
  probe?: Probe,
): (input: ArrayLike<number>) => number[] {
  const { nodes, ticksPerInput } = flow;
  const width = flow.inputs.length;
  const depth = nodes.map(() => 2);
  for (const { terms, grid } of nodes) {
    for (const { from, delay = 0 } of terms)
      depth[from] = Math.max(depth[from], (delay * grid) / nodes[from].period + 2);
  }
  const history = depth.map((length) => new Float64Array(2 ** Math.ceil(Math.log2(length))));
  const firingAt = (id: NodeId, tick: number): number => {
    const firing = (tick - nodes[id].start) / nodes[id].period;
    return Number.isInteger(firing) ? firing : -1;
  };
  const read = (id: NodeId, tick: number): number => {
    const firing = firingAt(id, tick);
    return firing < 0 ? 0 : history[id][firing & (history[id].length - 1)];
  };
  let now = 0;

  return (input) => {
    const result: number[] = [];
    for (let at = 0; at + width <= input.length; at += width) {
      for (const end = now + ticksPerInput; now < end; now++) {
        for (let id = 0; id < nodes.length; id++) {
          const firing = firingAt(id, now);
          if (firing < 0) continue;
          const { terms, grid } = nodes[id];
          let value = id < width ? input[at + id] : 0;
          for (const term of terms) value += term.gain * read(term.from, now - (term.delay ?? 0) * grid);
          history[id][firing & (history[id].length - 1)] = value;
          probe?.(id, value);
        }
        if (firingAt(outputs[0], now) >= 0) for (const id of outputs) result.push(read(id, now));
      }
    }
    return result;
  };
}
