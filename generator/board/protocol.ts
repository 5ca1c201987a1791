/**
 * The frames between the host and the agent on a board; `templates/agent/agent.c.hbs` is the other side.
 *
 * A frame is a kind (1 byte), a session (4), a sequence number (1), a payload and a CRC-32 (4), with numbers lowest
 * byte first. On the line it stands between two END bytes, with END and ESCAPE escaped as in SLIP.
 */
export const PROTOCOL_VERSION = 1;

/** An answer has the kind of its request plus ANSWER, so that an echo is never taken for one. */
export const KINDS = { hello: 1, data: 2, timing: 3 } as const;
export const ANSWER = 0x80;
/** The answer to a request of a session that the agent does not know: the board has restarted. */
export const LOST = 0xff;

const [END, ESCAPE, ESCAPED_END, ESCAPED_ESCAPE] = [0xc0, 0xdb, 0xdc, 0xdd];
const [HEADER_BYTES, CHECK_BYTES] = [6, 4];

/** A ring buffer of 64 bytes holds 63. No request is longer on the line, and only one is ever unanswered. */
export const LINE_BYTES = 63;
/** The most bytes of the rig's output in one answer. */
export const OUTPUT_BYTES = 56;
const LONGEST_FRAME = HEADER_BYTES + 1 + OUTPUT_BYTES + CHECK_BYTES;

export interface Frame {
  kind: number;
  session: number;
  sequence: number;
  payload: Buffer;
}

export function crc32(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

export function encode({ kind, session, sequence, payload }: Frame): Buffer {
  const frame = Buffer.alloc(HEADER_BYTES + payload.length + CHECK_BYTES);
  frame[0] = kind;
  frame.writeUInt32LE(session, 1);
  frame[5] = sequence;
  payload.copy(frame, HEADER_BYTES);
  frame.writeUInt32LE(crc32(frame.subarray(0, -CHECK_BYTES)), frame.length - CHECK_BYTES);
  const escaped = [...frame].flatMap((byte) =>
    byte === END ? [ESCAPE, ESCAPED_END] : byte === ESCAPE ? [ESCAPE, ESCAPED_ESCAPE] : [byte],
  );
  return Buffer.from([END, ...escaped, END]);
}

/** Encodes a frame with as much of the start of its payload as the agent's receive buffer takes. */
export function encodeFitting(frame: Frame): Buffer {
  for (let length = LINE_BYTES - 2 - HEADER_BYTES - CHECK_BYTES; ; length--) {
    const bytes = encode({ ...frame, payload: frame.payload.subarray(0, length) });
    if (bytes.length <= LINE_BYTES) return bytes;
  }
}

/** Finds the intact frames in a stream of bytes, and drops everything else. */
export class Decoder {
  private bytes: number[] = [];
  private escaped = false;

  push(chunk: Uint8Array): Frame[] {
    const frames: Frame[] = [];
    for (const byte of chunk) {
      if (byte === END) frames.push(...this.finish());
      else if (byte !== ESCAPE && this.bytes.length <= LONGEST_FRAME)
        this.bytes.push(this.escaped ? (byte === ESCAPED_END ? END : ESCAPE) : byte);
      this.escaped = byte === ESCAPE;
    }
    return frames;
  }

  private finish(): Frame[] {
    const frame = Buffer.from(this.bytes.splice(0));
    if (frame.length < HEADER_BYTES + CHECK_BYTES) return [];
    if (crc32(frame.subarray(0, -CHECK_BYTES)) !== frame.readUInt32LE(frame.length - CHECK_BYTES)) return [];
    const payload = frame.subarray(HEADER_BYTES, -CHECK_BYTES);
    return [{ kind: frame[0], session: frame.readUInt32LE(1), sequence: frame[5], payload }];
  }
}

/** What the agent says of itself in answer to `hello`. The version comes first in every version. */
export interface Identity {
  planHash: string;
  /** Identifies the rig's commands and buffers. */
  rigHash: string;
  /** For a stream, the side; for a network, the index of the node, ALL_NODES or a later library's role. */
  role: number;
  /** The bytes of RAM that the rig's buffers were sized for. */
  ram: number;
}

export const ALL_NODES = 0xffffffff;
/** The sides of the libraries behind a distributed stage are numbered from here. */
export const FIRST_LATER_ROLE = 0x80000000;

export const isLaterRole = (role: number): boolean => role >= FIRST_LATER_ROLE && role !== ALL_NODES;

export function identityBytes({ planHash, rigHash, role, ram }: Identity): Buffer {
  const numbers = Buffer.alloc(8);
  numbers.writeUInt32LE(role, 0);
  numbers.writeUInt32LE(ram, 4);
  return Buffer.concat([Uint8Array.of(PROTOCOL_VERSION), Buffer.from(planHash + rigHash, 'hex'), numbers]);
}

/** Undefined if the agent speaks another version. */
export function parseIdentity(bytes: Buffer): Identity | undefined {
  if (bytes[0] !== PROTOCOL_VERSION || bytes.length !== 21) return undefined;
  return {
    planHash: bytes.toString('hex', 1, 9),
    rigHash: bytes.toString('hex', 9, 13),
    role: bytes.readUInt32LE(13),
    ram: bytes.readUInt32LE(17),
  };
}
