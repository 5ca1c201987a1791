/** The packets that a decoder is tested on. */
import type { PacketFormat } from '../kernels/model.ts';
import { openPacket, type PacketContent, sealPacket } from '../kernels/packet/frame-model.ts';
import { times } from '../math/numbers.ts';
import { seededRandom } from '../math/random.ts';
import type { Vector } from './vectors.ts';

/** How many bytes longer than the largest packet a test packet may be. */
export const OVERSIZE = 4;
/** About how many bytes each hostile vector has. */
const HOSTILE_BYTES = 4096;

export function packetVector(name: string, packets: readonly number[][]): Vector {
  return { name, input: packets.flat(), calls: packets.map((packet) => packet.length) };
}

/**
 * Noise, damaged packets, and forged ones: those have a sound header and CRC around a payload that was tampered with,
 * and so reach the code behind the check. `sent` holds the sound packets of each vector.
 */
export function hostilePacketVectors(
  sent: readonly number[][][],
  format: PacketFormat,
  seed: number,
  bytes = HOSTILE_BYTES,
): Vector[] {
  const random = seededRandom(seed);
  const pick = <T>(list: readonly T[]): T => list[random.integer(0, list.length - 1)];
  const noise = (length: number): number[] => times(length, () => random.integer(0, 255));
  const flipped = (bytes: ArrayLike<number>): number[] => {
    const at = random.integer(0, bytes.length - 1);
    return Array.from(bytes, (byte, i) => (i === at ? byte ^ (1 << random.integer(0, 7)) : byte));
  };
  const filled = sent.filter((packets) => packets.length > 0);
  const sound = (): number[] => pick(pick(filled));
  const forged = (): number[] => {
    const content = openPacket(sound(), format) as PacketContent;
    const { payload, stored } = content;
    const changes: (() => Partial<PacketContent>)[] = [
      () => ({ payload: flipped(payload) }),
      () => ({ payload: noise(payload.length) }),
      () => ({ payload: times(payload.length, () => 0) }),
      () => ({ payload: times(payload.length, () => 255) }),
      () => ({ payload: Array.from(payload).slice(0, random.integer(0, payload.length)) }),
      () => ({ payload: [...Array.from(payload), 0] }),
      () => ({ stored: !stored }),
      () => ({ samples: random.integer(0, format.samples) }),
    ];
    return sealPacket({ ...content, ...pick(changes)() }, format);
  };
  const damaged = (): number[] =>
    pick([() => flipped(sound()), () => sound().slice(0, -1), () => [...sound(), 0], sound])();
  const vector = (name: string, make: () => number[]): Vector => {
    const packets = [];
    for (let total = 0; total < bytes || packets.length < 16; total += packets[packets.length - 1].length + 1) {
      packets.push(make().slice(0, format.bytes + OVERSIZE));
    }
    return packetVector(`${name} (seed ${seed})`, packets);
  };
  return [
    vector('arbitrary bytes', () => noise(random.integer(0, pick([8, format.bytes + OVERSIZE])))),
    ...(filled.length > 0 ? [vector('damaged packets', damaged), vector('forged packets', forged)] : []),
  ];
}
