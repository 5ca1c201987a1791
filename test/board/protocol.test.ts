import { EventEmitter } from 'node:events';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crc32, Decoder, encode, encodeFitting, LINE_BYTES } from '../../generator/board/protocol.ts';
import { verify } from '../../generator/index.ts';
import { fir } from '../support/builds.ts';
import { design } from '../support/designs.ts';

const frameOf = (payload) => ({ kind: 2, session: 0xc0dbc0db, sequence: 0xc0, payload: Buffer.from(payload) });
const awkwardBytes = fc.array(fc.oneof(fc.constantFrom(0xc0, 0xdb, 0xdc, 0xdd), fc.nat(255)), {
  maxLength: 80,
  size: 'max',
});

test('the checksum is the usual CRC-32', () => {
  expect(crc32(Buffer.from('123456789'))).toBe(0xcbf43926);
});

test('a request fits the receive buffer, and is found again after any noise', () => {
  const property = fc.property(awkwardBytes, awkwardBytes, (noise, payload) => {
    const bytes = encodeFitting(frameOf(payload));
    expect(bytes.length).toBeLessThanOrEqual(LINE_BYTES);
    const [frame] = new Decoder().push(Buffer.from([...noise, ...bytes]));
    expect(frame).toEqual(frameOf(payload.slice(0, frame.payload.length)));
    expect(frame.payload.length).toBeGreaterThanOrEqual(Math.min(payload.length, 20));
  });
  fc.assert(property, { seed: 1 });
});

test('no dropped, repeated or flipped byte gives another frame', () => {
  const frame = frameOf([0, 0xc0, 0xdb, 0xdc, 7, 7]);
  const bytes = [...encode(frame)];
  const damaged = bytes.flatMap((byte, at) => [
    bytes.toSpliced(at, 1),
    bytes.toSpliced(at, 0, byte),
    ...[1, 2, 4, 8, 16, 32, 64, 128].map((bit) => bytes.with(at, byte ^ bit)),
  ]);
  const found = damaged.flatMap((each) => new Decoder().push(Buffer.from(each)));
  expect(found).toEqual(found.map(() => frame));
  expect(found.length).toBeLessThan(damaged.length / 4);
});

test.each([
  ['echoes', (bytes) => bytes, /no agent answered/],
  ['only talks', () => Buffer.from('login: \x1b[0m'), /the board last sent ".*login: \.\[0m"/],
])('a line that %s is no agent', async (_, answer, message) => {
  const line = new EventEmitter();
  line.write = (bytes) => setImmediate(() => line.emit('data', answer(bytes)));
  const { results } = await verify(await design(fir('unit')), { port: line, timeoutSeconds: 0.3 });
  expect(results).toMatchObject([{ status: 'no-answer', message: expect.stringMatching(message) }]);
});
