/**
 * Tests the nodes of a network one at a time. Each is fed the frames that the model's neighbours sent, and all it
 * sends is compared with the model's; by induction over the rounds, a network of the C nodes then equals the model.
 */
import { tableNames, tablePath } from '../emit/network.ts';
import { frameLength, type NetworkNode, QUALITIES, RECEIPTS } from '../kernels/rounds/model.ts';
import { longestFrame } from '../kernels/rounds/radio.ts';
import { storageBits } from '../kernels/signal.ts';
import { times } from '../math/numbers.ts';
import { type Random, seededRandom } from '../math/random.ts';
import type { NetworkPlan } from '../plan/plan.ts';
import { loadModel, type NetworkModel } from './model.ts';
import { INTACT, type Rig, type RigRequest, rigProgram } from './rig.ts';
import type { Script, ScriptWriter } from './script.ts';
import type { Vector } from './vectors.ts';

const BATCHES_PER_RESET = 8;

/** One run of the whole network over the rounds. */
export interface Batch {
  name: string;
  snapshot: number;
  /** By node. */
  readings: number[][];
  /** By round, then by sender. */
  frames: Uint8Array[][];
  /** The radio loses, repeats, delays and damages frames. */
  hostile: boolean;
}

export interface NetworkTest {
  plan: NetworkPlan;
  model: NetworkModel;
  batches: readonly Batch[];
  seed: number;
}

/** Runs the model over a vector and keeps every frame. */
export function batchesOf(plan: NetworkPlan, model: NetworkModel, { name, input }: Vector, hostile = false): Batch[] {
  const { snapshots, nodes: tables, updates } = plan.block;
  const count = input.length / tables.length;
  const nodes = plan.graph.ids.map((id) => model.createNode(id));
  return times(Math.ceil(count / snapshots), (batch) => {
    // A hostile radio also gets snapshot numbers that use all their bytes.
    const snapshot = hostile ? (0xfffffffe + batch) >>> 0 : batch;
    const rows = times(snapshots, (slot) => Math.min(batch * snapshots + slot, count - 1));
    const readings = nodes.map((_, n) => rows.map((row) => input[row * nodes.length + n]));
    for (const node of nodes) node.begin(snapshot, readings[node.index]);
    const frames = times(updates.length - 1, () => {
      const sent = nodes.map((node) => node.frame());
      for (const node of nodes) {
        for (const sender of tables[node.index].neighbours) node.receive(sent[sender]);
        node.endRound();
      }
      return sent;
    });
    return { name: `${name}, snapshot ${batch * snapshots}`, snapshot, readings, frames, hostile };
  });
}

/** What a node hears in one round over a bad radio. */
function mistreat(heard: readonly Uint8Array[], batch: Batch, longest: number, random: Random): Uint8Array[] {
  const pick = <T>(list: readonly T[]): T => list[random.integer(0, list.length - 1)];
  const damages: ((frame: Uint8Array) => Uint8Array[])[] = [
    () => [],
    (frame) => [frame, frame],
    (frame) => [frame.subarray(0, random.integer(0, frame.length - 1)), frame],
    (frame) => [Uint8Array.of(...frame, 0), frame],
    (frame) => {
      const bit = random.integer(0, 8 * frame.length - 1);
      return [frame.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)), frame];
    },
    (frame) => [pick(pick(batch.frames)), frame],
    (frame) => [Uint8Array.from(times(random.integer(0, longest), () => random.integer(0, 255))), frame],
  ];
  return heard.toReversed().flatMap((frame) => (random.uniform() < 0.4 ? pick(damages)(frame) : [frame]));
}

function playBatch(writer: ScriptWriter, { plan }: NetworkTest, node: NetworkNode, batch: Batch, random: Random): void {
  const { block } = plan;
  const table = block.nodes[node.index];
  const where = (what: string) => (): string => `${batch.name}, node "${table.id}", ${what}`;
  const expectResult = (): void => {
    const { quality, outputs } = node.result();
    writer.command('O');
    writer.expect(QUALITIES.indexOf(quality), 1, { label: where('quality'), names: QUALITIES });
    outputs.forEach((value, slot) => {
      writer.expect(value, storageBits(block.output) / 8, {
        label: where(`output${slot > 0 ? ` ${slot}` : ''}`),
        signed: true,
      });
    });
    writer.expect(1, 1, { label: where('memory'), names: INTACT });
  };

  node.begin(batch.snapshot, batch.readings[node.index]);
  writer.command('B');
  writer.send(batch.snapshot, 4);
  for (const reading of batch.readings[node.index]) writer.send(reading, storageBits(block.input) / 8);
  // Over a bad radio, go on for a round after the last: the node must ignore it.
  const rounds = batch.hostile ? [...batch.frames, ...batch.frames.slice(-1)] : batch.frames;
  rounds.forEach((sent, round) => {
    const frame = node.frame();
    writer.command('F');
    writer.expect(frame.length, 1, { label: where(`round ${round}, length of the frame`) });
    for (let at = 0; at < frame.length; at++)
      writer.expect(frame[at], 1, { label: where(`round ${round}, byte ${at} of the frame`) });

    const due = table.neighbours.map((sender) => sent[sender]).filter((bytes) => bytes.length > 0);
    for (const bytes of batch.hostile
      ? mistreat(due, batch, Math.max(longestFrame(block), frameLength(block, 1)), random)
      : due) {
      writer.command('R');
      for (const byte of [bytes.length, ...bytes]) writer.send(byte, 1);
      writer.expect(RECEIPTS.indexOf(node.receive(bytes)), 1, {
        label: where(`round ${round}, receipt of a frame`),
        names: RECEIPTS,
      });
    }
    if (batch.hostile) {
      writer.command('M');
      writer.expect(node.missing(), 2, { label: where(`round ${round}, missing frames`) });
      expectResult();
    }
    writer.command('E');
    writer.expect(Number(node.endRound()), 1, { label: where(`end of round ${round}`) });
  });
  expectResult();
}

/** The script for some nodes, given by index in the order of the rig's tables. */
export function networkScript(test: NetworkTest, nodes: readonly number[]): Script {
  return (writer) => {
    nodes.forEach((index, table) => {
      const node = test.model.createNode(test.plan.graph.ids[index]);
      const random = seededRandom(test.seed + index);
      test.batches.forEach((batch, at) => {
        if (at % BATCHES_PER_RESET === 0) {
          writer.reset();
          writer.send(table, 2);
        }
        playBatch(writer, test, node, batch, random);
      });
    });
  };
}

export async function networkTest(
  plan: NetworkPlan,
  { modelSource, vectors, hostile, seed }: RigRequest,
): Promise<NetworkTest> {
  const model = await loadModel(plan, modelSource);
  const { input, snapshots } = plan.block;
  const random = seededRandom(seed);
  const noise = times(hostile ? 4 * snapshots * input.width : 0, () => random.integer(input.min, input.max));
  const batches = [
    ...vectors.flatMap((vector) => batchesOf(plan, model, vector)),
    ...batchesOf(plan, model, { name: `noise over a bad radio (seed ${seed})`, input: noise }, true),
  ];
  return { plan, model, batches, seed };
}

/** As many rigs as it takes for the tables to fit the machine, and at least two, to keep two processors busy. */
export async function networkRigs(plan: NetworkPlan, request: RigRequest): Promise<Rig[]> {
  const [test, { target }] = [await networkTest(plan, request), request];
  const { name, block } = plan;
  const names = tableNames(plan);
  const flashBudget = Math.min(target.flash ?? 2 ** 20, 2 ** 20) / 8;
  const groups: number[][] = [[]];
  let used = 0;
  block.nodes.forEach(({ neighbours }, index) => {
    const bytes = (neighbours.length + 1) * (8 + 4 * block.updates.length) + 24;
    const group = groups[groups.length - 1];
    if (group.length > 0 && (used + bytes > flashBudget || group.length >= Math.max(8, block.nodes.length / 2))) {
      groups.push([]);
      used = 0;
    }
    groups[groups.length - 1].push(index);
    used += bytes;
  });
  return groups.map((nodes) => ({
    library: `${name}.c`,
    main: rigProgram('network', name, target, {
      tables: nodes.map((n) => ({ name: names[n], path: tablePath(names[n]) })),
    }),
    script: networkScript(test, nodes),
  }));
}
