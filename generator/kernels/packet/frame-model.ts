import { crc16, getBits } from '../bits/model.ts';
import type { PacketFormat } from '../model.ts';

/**
 * A packet is a header, a payload of bit fields and a checksum. Fields go from the most significant bit down.
 *
 *     version (2 bits), stored (1), short (1), size of the whole packet in bytes (12), sequence number (8)
 *     number of samples (16), only if short
 *     payload, padded with zeros to a whole byte
 *     CRC (16) of all the bytes before it, started from the design's id
 */
export const PACKET_VERSION = 1;
export const PACKET_HEADER_BYTES = 3;
export const PACKET_COUNT_BYTES = 2;
export const PACKET_CHECK_BYTES = 2;
export const PACKET_SIZE_LIMIT = 4095;

export class BitWriter {
  readonly bytes: number[] = [];
  private used = 8;

  write(value: number, bits: number): void {
    for (let bit = bits - 1; bit >= 0; bit--) {
      if (this.used === 8) this.bytes.push(0);
      this.used = (this.used % 8) + 1;
      if (bit < 32) this.bytes[this.bytes.length - 1] |= ((value >>> bit) & 1) << (8 - this.used);
    }
  }
}

/** Reads zeros beyond the end, which `exhausted` then reveals. */
export class BitReader {
  private readonly bytes: Uint8Array;
  private at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  read(bits: number): number {
    this.at += bits;
    return getBits(this.bytes, this.at - bits, bits);
  }

  /** Whether the reading ended in the last byte. */
  exhausted(): boolean {
    return Math.ceil(this.at / 8) === this.bytes.length;
  }
}

export interface PacketContent {
  sequence: number;
  samples: number;
  /** The payload holds fixed-length words, because the design's code would have been longer. */
  stored: boolean;
  payload: ArrayLike<number>;
}

export function sealPacket({ sequence, samples, stored, payload }: PacketContent, format: PacketFormat): number[] {
  const count = samples < format.samples ? [samples >> 8, samples & 0xff] : [];
  const size = PACKET_HEADER_BYTES + count.length + payload.length + PACKET_CHECK_BYTES;
  const first = (PACKET_VERSION << 6) | (stored ? 0x20 : 0) | (count.length > 0 ? 0x10 : 0) | (size >> 8);
  const bytes = [first, size & 0xff, sequence & 0xff, ...count, ...Array.from(payload)];
  const check = crc16(format.id, bytes);
  return [...bytes, check >> 8, check & 0xff];
}

/** The size that the packet at `at` claims to have. */
export function packetSize(bytes: ArrayLike<number>, at = 0): number {
  return ((bytes[at] & 0x0f) << 8) | bytes[at + 1];
}

/** Undefined unless the bytes are one whole, undamaged packet of this design. */
export function openPacket(packet: ArrayLike<number>, format: PacketFormat): PacketContent | undefined {
  const size = packet.length;
  if (size < PACKET_HEADER_BYTES + PACKET_CHECK_BYTES || size > format.bytes) return undefined;
  const bytes = Uint8Array.from(packet);
  if (bytes[0] >> 6 !== PACKET_VERSION || packetSize(bytes) !== size || crc16(format.id, bytes) !== 0) return undefined;
  const short = (bytes[0] & 0x10) !== 0;
  const start = PACKET_HEADER_BYTES + (short ? PACKET_COUNT_BYTES : 0);
  const samples = short ? (bytes[3] << 8) | bytes[4] : format.samples;
  if (start + PACKET_CHECK_BYTES > size || (short && (samples === 0 || samples >= format.samples))) return undefined;
  const payload = bytes.subarray(start, size - PACKET_CHECK_BYTES);
  return { sequence: bytes[2], samples, stored: (bytes[0] & 0x20) !== 0, payload };
}

/** Cuts what the encoder wrote into its packets. The bytes must be undamaged. */
export function splitPackets(bytes: readonly number[]): number[][] {
  const packets: number[][] = [];
  for (let at = 0; at < bytes.length; ) {
    const size = packetSize(bytes, at);
    if (size === 0 || at + size > bytes.length) throw new RangeError(`no whole packet starts at byte ${at}`);
    packets.push(bytes.slice(at, at + size));
    at += size;
  }
  return packets;
}
