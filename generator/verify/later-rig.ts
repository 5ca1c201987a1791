/** Tests the libraries behind a distributed stage, on what the model of the network hands each of them. */
import { libraryOf, nodesOf, onEachNode, resultsByNode } from '../plan/later.ts';
import { laterChains } from '../plan/network-plan.ts';
import type { NetworkPlan, StreamPlan } from '../plan/plan.ts';
import { streamWitnesses } from '../plan/stream-witnesses.ts';
import { loadModel, processAll, startModel } from './model.ts';
import type { Rig, RigRequest } from './rig.ts';
import { streamRigs } from './stream-rig.ts';
import { standardVectors, type Vector, witnessVectors } from './vectors.ts';

/** Inputs that the network may never give, but that the library's own bounds cover. */
function ownVectors(library: StreamPlan, seed: number): Vector[] {
  const { signal } = library.input;
  const length = Math.ceil(64 / Math.sqrt(signal.width));
  return [...standardVectors(signal, length, 4 * length, seed), ...witnessVectors(streamWitnesses(library))];
}

/** One rig for each side of each library. A node's results for all vectors go through its library as one stream. */
export async function laterRigs(plan: NetworkPlan, request: RigRequest): Promise<Rig[]> {
  if (!plan.later) return [];
  const { files, vectors, hostile, seed } = request;
  const model = await loadModel(plan, files);
  const results = vectors.flatMap(({ input }) => model.runNetwork(input));
  const byNode = resultsByNode(plan, results);
  const rigs: Rig[] = [];
  for (const chain of laterChains(plan)) {
    const library = libraryOf(plan, chain);
    const given =
      chain === plan.later.sink
        ? [{ name: 'the results of all nodes', input: processAll(await onEachNode(plan, startModel), results) }]
        : nodesOf(plan, chain).map((node) => ({
            name: `the results of node ${JSON.stringify(plan.graph.ids[node])}`,
            input: byNode[node],
          }));
    const all = [...given, ...(hostile ? ownVectors(library, seed) : [])];
    const named = all.map(({ name, input }) => ({ name: `${library.name}, ${name}`, input }));
    rigs.push(...(await streamRigs(library, { ...request, vectors: named })));
  }
  return rigs;
}
