/** The `encode` and `decode` commands as functions. A packet file is packets one after the other, and nothing else. */
import { InputError, type Reporter, silent } from '../errors.ts';
import type { PacketFormat } from '../kernels/model.ts';
import { openPacket, packetSize, splitPackets } from '../kernels/packet/frame-model.ts';
import { layoutOf } from '../plan/context.ts';
import { packetFormatOf, samplesThrough } from '../plan/packets.ts';
import { type Plan, resultSignal, type StreamPlan } from '../plan/plan.ts';
import type { Project } from '../plan/project.ts';
import { timingOf } from '../plan/timing.ts';
import { ByteReader, PIECE_BYTES } from '../spec/bytes.ts';
import { streamSamples } from '../spec/samples.ts';
import { CsvWriter } from './csv.ts';
import { drain, loadModel, processAll } from './model.ts';
import { columnsOf, countsFor, type RunResult } from './run.ts';

/** What decoding met. */
export interface Reception {
  packets: number;
  /** Packets that the sequence numbers show to be missing, damaged ones among them. Their samples are NaN. */
  lost: number;
  /** Second copies of a packet, which are dropped. */
  repeated: number;
  /** Places where the numbers go back, as after a reset of the node. Nothing is filled in there. */
  restarts: number;
  /** Bytes that belong to no sound packet of this design. */
  skippedBytes: number;
}

const SEQUENCE_NUMBERS = 256;

function coderOf(plan: Plan): { plan: StreamPlan; format: PacketFormat } {
  const format = packetFormatOf(plan);
  if (format && plan.kind === 'stream') return { plan, format };
  throw new InputError(
    `${plan.name} makes no packets; end its stages with a coder, such as quantizer or predictive-coder`,
  );
}

/** The packets for `input`, which is in physical units. The last one may be short. */
export async function encode(project: Project, input: ArrayLike<number>): Promise<Uint8Array[]> {
  const { plan } = coderOf(project.plan);
  const { width } = plan.input.signal;
  if (input.length % width !== 0)
    throw new InputError(`each sample needs ${width} values, but there are ${input.length} in all`);
  const bytes = processAll((await loadModel(plan)).createModel(), countsFor(plan, input));
  return splitPackets(bytes).map((packet) => Uint8Array.from(packet));
}

/** The packet file for the recording in `file`, and how many values that holds. */
export async function encodeFile(
  project: Project,
  file: string,
  reporter: Reporter = silent,
): Promise<{ bytes: Uint8Array; values: number }> {
  const { plan } = coderOf(project.plan);
  const node = (await loadModel(plan)).createModel();
  const pieces: Uint8Array[] = [];
  let count = 0;
  for (const { values } of streamSamples(file, layoutOf(plan.input), reporter)) {
    pieces.push(Uint8Array.from(node.process(countsFor(plan, values))));
    count += values.length;
  }
  return { bytes: Buffer.concat([...pieces, Uint8Array.from(drain(node))]), values: count };
}

/** Finds packets in bytes that come a piece at a time. After damage it tries each later byte as the start of one. */
async function receiverOf(project: Project) {
  const { plan, format } = coderOf(project.plan);
  const decoder = (await loadModel(plan)).createDecoder();
  const { step, width } = resultSignal(plan);
  const valuesPerPacket = Math.round(format.samples * samplesThrough(plan.decoder.slice(1))) * width;
  const reception: Reception = { packets: 0, lost: 0, repeated: 0, restarts: 0, skippedBytes: 0 };
  let [waiting, previous]: Buffer[] = [Buffer.alloc(0), Buffer.alloc(0)];
  let expected = 0;

  /** Whether the bytes were a packet. Its values are added to `values`. */
  const accept = (packet: Buffer, values: number[]): boolean => {
    const content = openPacket(packet, format);
    if (!content) return false;
    if (packet.equals(previous)) {
      reception.repeated++;
      return true;
    }
    const counts = decoder.process(packet);
    if (counts.length === 0) return false;
    const missing = (content.sequence - expected + SEQUENCE_NUMBERS) % SEQUENCE_NUMBERS;
    if (missing < SEQUENCE_NUMBERS / 2) {
      reception.lost += missing;
      for (let k = 0; k < missing * valuesPerPacket; k++) values.push(Number.NaN);
    } else if (reception.packets > 0) reception.restarts++;
    for (const value of counts) values.push(value * step);
    [previous, expected] = [packet, content.sequence + 1];
    reception.packets++;
    return true;
  };
  /** The values of each packet that the bytes complete, and of those lost before it. */
  function* take(piece: Uint8Array, last: boolean): Generator<number[]> {
    waiting = Buffer.concat([waiting, piece]);
    while (waiting.length >= (last ? 1 : format.bytes)) {
      const packet = waiting.subarray(0, packetSize(waiting));
      const values: number[] = [];
      const sound = accept(packet, values);
      if (sound) yield values;
      else reception.skippedBytes++;
      waiting = waiting.subarray(sound ? packet.length : 1);
    }
  }
  return { take, reception };
}

/** The result, in physical units, for packets or for a packet file's bytes. Whatever is no sound packet is skipped. */
export async function decode(
  project: Project,
  packets: Uint8Array | readonly Uint8Array[],
): Promise<RunResult & Reception> {
  const { take, reception } = await receiverOf(project);
  const values = [...take(packets instanceof Uint8Array ? packets : Buffer.concat(packets), true)].flat();
  return { columns: columnsOf(project.plan), values, ...reception };
}

/** The result for a packet file as CSV, a piece at a time. `done` hears what was met. */
export async function* decodeFile(
  project: Project,
  file: string,
  done: (reception: Reception) => void,
): AsyncGenerator<string> {
  const { take, reception } = await receiverOf(project);
  const writer = new CsvWriter(columnsOf(project.plan), timingOf(project.plan));
  const source = new ByteReader(file);
  try {
    for (let last = false; !last; ) {
      const piece = source.take(PIECE_BYTES);
      last = piece.length === 0;
      for (const values of take(piece, last)) yield writer.write(values, false);
    }
  } finally {
    source.close();
  }
  if (reception.packets === 0) {
    const why = reception.skippedBytes > 0 ? '; packets decode only with the plan that made them' : '; it is empty';
    throw new InputError(`${file}: holds no packet of ${project.plan.name}${why}`);
  }
  done(reception);
}
