import { crc16, getBits, putBits } from '../bits/model.ts';
import { clamp, type Format, roundShift, roundShiftWide } from '../model.ts';

/** One node's constants. */
export interface NodeTable {
  id: string;
  /** Its row of the shift matrix, in counts of 2^-weightShift: its own entry, then its neighbours' by index. */
  own: number;
  neighbours: number[];
  weights: number[];
  /** Its message in each round has 2^bits cells, each two `halves` wide, around zero. 0 bits: nothing is sent. */
  bits: number[];
  halves: number[];
  /** The response to the centre of the input range, in counts of 2^-outputShift output steps. */
  offset: number;
}

/**
 * A network that computes in rounds. Each node has a few registers, of which the first holds its centred reading. In a
 * round it sends one register, quantized, forms the weighted sum of its own value and the messages it hears, and
 * replaces each register with a linear combination of the registers and that sum.
 */
export interface RoundsBlock {
  input: Format;
  output: Format;
  /** Snapshots that share each frame. */
  snapshots: number;
  /** Starts every frame's checksum, so that a frame from another design fails it. */
  tag: number;
  /** The reading register is (reading - centre) x 2^fraction. */
  centre: number;
  fraction: number;
  registers: string[];
  /** Registers and the sum are clamped to this word, which only lost or forged frames can bring about. */
  registerBits: number;
  send: number;
  result: number;
  /** updates[t][to][from], in counts of 2^-gainShift. Update 0 precedes the rounds; the last `from` is the sum. */
  updates: number[][][];
  gainShift: number;
  weightShift: number;
  /** The output is (result x outputGain + offset) / 2^outputShift, clamped to the output's range. */
  outputGain: number;
  outputShift: number;
  nodes: NodeTable[];
}

/** What became of a frame. The C enumeration has the same order. */
export const RECEIPTS = ['accepted', 'bad-length', 'out-of-turn', 'bad-check', 'not-neighbour', 'repeated'] as const;
export type Receipt = (typeof RECEIPTS)[number];

/** Whether there is a result and whether it is whole. The C enumeration has the same order. */
export const QUALITIES = ['complete', 'degraded', 'pending'] as const;
export type Quality = (typeof QUALITIES)[number];

/** A frame is the sender's index, the round, the snapshot number's low byte, the codes and a 16-bit check. */
export function frameLayout(block: RoundsBlock): { senderBytes: number; headerBytes: number } {
  const senderBytes = block.nodes.length <= 2 ** 8 ? 1 : block.nodes.length <= 2 ** 16 ? 2 : 3;
  return { senderBytes, headerBytes: senderBytes + 2 };
}

export function frameLength(block: RoundsBlock, bits: number): number {
  return bits === 0 ? 0 : frameLayout(block).headerBytes + Math.ceil((bits * block.snapshots) / 8) + 2;
}

/** One node. Its methods mirror the functions of the C. */
export class NetworkNode {
  readonly index: number;
  private readonly block: RoundsBlock;
  private readonly table: NodeTable;
  private readonly rounds: number;
  private registers: number[][] = [];
  private sums: bigint[] = [];
  private heard = new Set<number>();
  private snapshot = 0;
  private round: number;
  private quality: Quality = 'pending';

  constructor(block: RoundsBlock, index: number) {
    this.block = block;
    this.index = index;
    this.table = block.nodes[index];
    this.rounds = block.updates.length - 1;
    this.round = this.rounds;
  }

  /** Starts on `block.snapshots` readings, in counts. All nodes must use the same snapshot number. */
  begin(snapshot: number, readings: ArrayLike<number>): void {
    const { input, centre, fraction, registers, snapshots } = this.block;
    if (readings.length !== snapshots) throw new RangeError(`a node takes ${snapshots} readings at a time`);
    this.registers = Array.from(readings, (reading) => {
      const centred = roundShift(clamp(reading, input.min, input.max) - centre, -fraction);
      return registers.map((_, register) => (register === 0 ? centred : 0));
    });
    this.sums = this.registers.map(() => 0n);
    this.snapshot = snapshot >>> 0;
    this.round = 0;
    this.quality = 'complete';
    this.update();
  }

  /** This round's frame; empty if the node has nothing to send. */
  frame(): Uint8Array {
    const bits = this.table.bits[this.round] ?? 0;
    const frame = new Uint8Array(frameLength(this.block, bits));
    if (bits === 0) return frame;
    const { senderBytes, headerBytes } = frameLayout(this.block);
    const half = this.table.halves[this.round];
    putBits(frame, 0, this.index, 8 * senderBytes);
    frame.set([this.round, this.snapshot & 0xff], senderBytes);
    this.registers.forEach((registers, slot) => {
      const cell = Math.floor(registers[this.block.send] / (2 * half)) + 2 ** (bits - 1);
      putBits(frame, 8 * headerBytes + slot * bits, clamp(cell, 0, 2 ** bits - 1), bits);
    });
    putBits(frame, 8 * (frame.length - 2), this.check(frame), 16);
    return frame;
  }

  /** Takes any bytes. A frame that is not accepted changes nothing. */
  receive(frame: Uint8Array): Receipt {
    const { senderBytes, headerBytes } = frameLayout(this.block);
    if (frame.length < headerBytes + 3) return 'bad-length';
    const inTurn = frame[senderBytes] === this.round && frame[senderBytes + 1] === (this.snapshot & 0xff);
    if (this.round >= this.rounds || !inTurn) return 'out-of-turn';
    const sender = getBits(frame, 0, 8 * senderBytes);
    const link = this.table.neighbours.indexOf(sender);
    if (link < 0) return 'not-neighbour';
    const [bits, half] = [this.block.nodes[sender].bits[this.round], this.block.nodes[sender].halves[this.round]];
    if (frame.length !== frameLength(this.block, bits)) return 'bad-length';
    if (getBits(frame, 8 * (frame.length - 2), 16) !== this.check(frame)) return 'bad-check';
    if (this.heard.has(sender)) return 'repeated';

    this.heard.add(sender);
    this.sums = this.sums.map((sum, slot) => {
      const value = (2 * getBits(frame, 8 * headerBytes + slot * bits, bits) + 1 - 2 ** bits) * half;
      return sum + BigInt(this.table.weights[link]) * BigInt(value);
    });
    return 'accepted';
  }

  /** How many frames of this round are still to come. */
  missing(): number {
    const sends = (sender: number): boolean => this.block.nodes[sender].bits[this.round] > 0;
    return this.table.neighbours.filter((sender) => sends(sender) && !this.heard.has(sender)).length;
  }

  /** Closes the round, taking a missing message as zero. Returns whether another round follows. */
  endRound(): boolean {
    if (this.round >= this.rounds) return false;
    if (this.missing() > 0) this.quality = 'degraded';
    this.round++;
    this.update();
    return this.round < this.rounds;
  }

  /** The outputs in counts, one per reading; none while the quality is pending. */
  result(): { quality: Quality; outputs: number[] } {
    if (this.round < this.rounds || this.quality === 'pending') return { quality: 'pending', outputs: [] };
    const { result, output, outputGain, outputShift } = this.block;
    const outputs = this.registers.map((registers) => {
      const scaled = BigInt(registers[result]) * BigInt(outputGain) + BigInt(this.table.offset);
      return clamp(roundShiftWide(scaled, outputShift), output.min, output.max);
    });
    return { quality: this.quality, outputs };
  }

  /** Covers the snapshot number's upper bytes too, although they are not sent. */
  private check(frame: Uint8Array): number {
    const upper = [8, 16, 24].map((shift) => (this.snapshot >>> shift) & 0xff);
    return crc16(crc16(this.block.tag, upper), frame.subarray(0, -2));
  }

  private update(): void {
    const { updates, gainShift, weightShift, send, registerBits } = this.block;
    const limit = 2 ** (registerBits - 1) - 1;
    const narrow = (value: bigint, shift: number): number => clamp(roundShiftWide(value, shift), -limit, limit);
    this.registers = this.registers.map((registers, slot) => {
      const sources = [...registers, narrow(this.sums[slot], weightShift)];
      const combine = (gains: number[]): bigint =>
        gains.reduce((total, gain, from) => (gain === 0 ? total : total + BigInt(gain) * BigInt(sources[from])), 0n);
      return updates[this.round].map((gains) => narrow(combine(gains), gainShift));
    });
    // A node's own value needs no radio, so it enters the sum unquantized.
    this.sums = this.registers.map((registers) => BigInt(this.table.own) * BigInt(registers[send]));
    this.heard.clear();
  }
}

/** Sees each frame that is sent. */
export type FrameListener = (frame: Uint8Array, sender: number, round: number) => void;

/**
 * Runs the whole network over a perfect radio. `readings` holds counts, snapshot by snapshot and in node order within
 * each; so does the result. A last batch that is short is filled up with its last snapshot.
 */
export function runRounds(block: RoundsBlock, readings: ArrayLike<number>, listener?: FrameListener): number[] {
  const nodes = block.nodes.map((_, index) => new NetworkNode(block, index));
  const count = readings.length / nodes.length;
  if (!Number.isInteger(count)) throw new RangeError(`each snapshot has ${nodes.length} readings`);
  const outputs: number[] = [];
  for (let first = 0; first < count; first += block.snapshots) {
    const rows = Array.from({ length: block.snapshots }, (_, slot) => Math.min(first + slot, count - 1));
    for (const node of nodes) {
      node.begin(
        first / block.snapshots,
        rows.map((row) => readings[row * nodes.length + node.index]),
      );
    }
    for (let round = 0; round < block.updates.length - 1; round++) {
      for (const node of nodes) {
        const frame = node.frame();
        if (frame.length === 0) continue;
        listener?.(frame, node.index, round);
        for (const neighbour of block.nodes[node.index].neighbours) nodes[neighbour].receive(frame);
      }
      for (const node of nodes) node.endRound();
    }
    const results = nodes.map((node) => node.result().outputs);
    for (let slot = 0; slot < Math.min(block.snapshots, count - first); slot++) {
      for (const result of results) outputs.push(result[slot]);
    }
  }
  return outputs;
}
