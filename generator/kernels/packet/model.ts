import { clamp, type Format, type PacketFormat, type Processor } from '../model.ts';
import { BitReader, BitWriter, openPacket, sealPacket } from './frame-model.ts';

/** A Rice quotient of this size is sent as that many zeros, then the whole folded residual. */
export const RICE_ESCAPE = 12;
/** The most that one folded residual adds to the running mean, which keeps that mean inside 32 bits. */
export const RICE_CEILING = 2 ** 26;
export const HUFFMAN_LONGEST = 15;

/** One word of the samples. It is coded as its distance from `min`. */
export interface PackedWord {
  min: number;
  /** The largest distance, and the bits that hold it. A word of no bits is not sent. */
  span: number;
  bits: number;
  /** The expected distance, where there is no predictor. */
  centre: number;
  /** Rice: the running mean at the start of a packet. Huffman: how many low bits follow each code word. */
  start: number;
  /** Huffman: the length of each symbol's canonical code word. The last symbol is the escape. */
  lengths?: number[];
}

export interface PacketPredictor {
  /** Each packet picks one row for each word. A row's first tap meets the newest value, and it adds up to 2^shift. */
  taps: number[][];
  shift: number;
  /** The most counts that a decoded value may be off by. */
  tolerance: number;
  /** The encoder tries the rows on values 1, 1 + stride, ... of a packet; by default on all. */
  stride?: number;
}

export interface PacketCode {
  kind: 'fixed' | 'rice' | 'huffman';
  /** The Rice code's running mean forgets over 2^memory values, and is kept at that many times its size. */
  memory: number;
  words: PackedWord[];
  predictor?: PacketPredictor;
}

/** Packs samples into packets, or unpacks them. The payload holds all values of the first word, then the second, ... */
export interface PacketBlock {
  kernel: 'pack' | 'unpack';
  input: Format;
  output: Format;
  saturate: boolean;
  code: PacketCode;
}

/** The bits that hold the whole numbers from 0 to `largest`. */
export function bitsToHold(largest: number): number {
  return 32 - Math.clz32(largest);
}

/** 0, -1, 1, -2, ... become 0, 1, 2, 3, ... */
export function foldSign(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}

/** The symbols in the order of their code words: shorter first, and by number among equals. */
export function canonicalOrder(lengths: readonly number[]): number[] {
  return [...lengths.keys()].sort((a, b) => lengths[a] - lengths[b] || a - b);
}

export function canonicalCodes(lengths: readonly number[]): number[] {
  const codes = lengths.map(() => 0);
  let taken = 0;
  for (const symbol of canonicalOrder(lengths)) {
    codes[symbol] = taken >> (HUFFMAN_LONGEST - lengths[symbol]);
    taken += 1 << (HUFFMAN_LONGEST - lengths[symbol]);
  }
  return codes;
}

/** The code for the folded residuals of one word in one packet. */
interface ResidualCode {
  write(writer: BitWriter, folded: number): void;
  read(reader: BitReader): number;
}

function riceCode({ start, bits }: PackedWord, memory: number): ResidualCode {
  let mean = start;
  const adapt = (folded: number): number => {
    mean += Math.min(folded, RICE_CEILING) - (mean >>> memory);
    return folded;
  };
  return {
    write(writer, folded) {
      const low = bitsToHold(mean >>> (memory + 1));
      const quotient = folded >>> low;
      if (quotient < RICE_ESCAPE) writer.write(2 ** low + (folded % 2 ** low), quotient + 1 + low);
      else writer.write(folded, RICE_ESCAPE + bits + 1);
      adapt(folded);
    },
    read(reader) {
      const low = bitsToHold(mean >>> (memory + 1));
      let quotient = 0;
      while (quotient < RICE_ESCAPE && reader.read(1) === 0) quotient++;
      return adapt(quotient < RICE_ESCAPE ? quotient * 2 ** low + reader.read(low) : reader.read(bits + 1));
    },
  };
}

function huffmanCode({ start: low, bits, lengths = [] }: PackedWord): ResidualCode {
  const codes = canonicalCodes(lengths);
  const symbols = new Map(codes.map((code, symbol) => [2 ** lengths[symbol] + code, symbol]));
  const last = lengths.length - 1;
  return {
    write(writer, folded) {
      const symbol = Math.min(last, folded >>> low);
      writer.write(codes[symbol], lengths[symbol]);
      writer.write(folded, symbol < last ? low : bits + 1);
    },
    read(reader) {
      let path = 1;
      while (!symbols.has(path) && path < 2 ** HUFFMAN_LONGEST) path = 2 * path + reader.read(1);
      const symbol = symbols.get(path) ?? last;
      return symbol < last ? symbol * 2 ** low + reader.read(low) : reader.read(bits + 1);
    },
  };
}

/** Gives the code of a word as it is at the start of a packet. */
function residualCodes({ kind, memory, words }: PacketCode): (word: number) => ResidualCode {
  const tables = kind === 'huffman' ? words.map(huffmanCode) : undefined;
  return (word) => tables?.[word] ?? riceCode(words[word], memory);
}

/** Values before the packet's first count as equal to it. */
function predictValue(
  line: readonly number[],
  n: number,
  taps: readonly number[],
  shift: number,
  span: number,
): number {
  let sum = 2 ** (shift - 1);
  for (let k = 0; k < taps.length; k++) sum += taps[k] * line[Math.max(0, n - 1 - k)];
  return clamp(Math.floor(sum / 2 ** shift), 0, span);
}

/** The first row with the least sum of absolute residuals. */
function bestPredictor(line: readonly number[], { taps, shift, stride = 1 }: PacketPredictor, span: number): number {
  if (taps.length === 1) return 0;
  const misses = taps.map((row) => {
    let sum = 0;
    for (let n = 1; n < line.length; n += stride) sum += Math.abs(line[n] - predictValue(line, n, row, shift, span));
    return sum;
  });
  return misses.indexOf(Math.min(...misses));
}

/** Codes one word's values, and replaces each by what the decoder will make of it. */
function writeLine(
  writer: BitWriter,
  line: number[],
  word: PackedWord,
  code: ResidualCode,
  predictor?: PacketPredictor,
) {
  if (!predictor) {
    for (const value of line) code.write(writer, foldSign(value - word.centre));
    return;
  }
  const { taps, shift, tolerance } = predictor;
  const row = bestPredictor(line, predictor, word.span);
  writer.write(row, bitsToHold(taps.length - 1));
  writer.write(line[0], word.bits);
  for (let n = 1; n < line.length; n++) {
    const expected = predictValue(line, n, taps[row], shift, word.span);
    const miss = line[n] - expected;
    const residual = Math.sign(miss) * Math.floor((Math.abs(miss) + tolerance) / (2 * tolerance + 1));
    line[n] = clamp(expected + residual * (2 * tolerance + 1), 0, word.span);
    code.write(writer, foldSign(residual));
  }
}

/** Undefined if the bits are none that `writeLine` could have written. */
function readLine(reader: BitReader, count: number, word: PackedWord, code: ResidualCode, predictor?: PacketPredictor) {
  const { taps = [[]], shift = 0, tolerance = 0 } = predictor ?? {};
  const row = reader.read(bitsToHold(taps.length - 1));
  const line = predictor ? [reader.read(word.bits)] : [];
  if (row >= taps.length || line[0] > word.span) return undefined;
  for (let n = line.length; n < count; n++) {
    const folded = code.read(reader);
    const expected = predictor ? predictValue(line, n, taps[row], shift, word.span) : word.centre;
    const value = expected + (folded % 2 === 0 ? folded / 2 : -(folded + 1) / 2) * (2 * tolerance + 1);
    if (value < -tolerance || value > word.span + tolerance) return undefined;
    line.push(clamp(value, 0, word.span));
  }
  return line;
}

export function createPacker({ output, code }: PacketBlock): Processor {
  const format = output.packet as PacketFormat;
  const { words, predictor } = code;
  const codeOf = residualCodes(code);
  let lines = words.map((): number[] => []);
  let sequence = 0;

  const flush = (): number[] => {
    const samples = lines[0].length;
    if (samples === 0) return [];
    const [coded, plain] = [new BitWriter(), new BitWriter()];
    words.forEach((word, w) => {
      if (code.kind !== 'fixed' && word.bits > 0) writeLine(coded, lines[w], word, codeOf(w), predictor);
      for (const value of lines[w]) plain.write(value, word.bits);
    });
    const stored = code.kind === 'fixed' || coded.bytes.length > plain.bytes.length;
    lines = words.map(() => []);
    return sealPacket({ sequence: sequence++, samples, stored, payload: (stored ? plain : coded).bytes }, format);
  };
  return {
    process(input) {
      const packets: number[][] = [];
      for (let at = 0; at < input.length; at += words.length) {
        for (const [w, { min, span }] of words.entries()) lines[w].push(clamp(input[at + w] - min, 0, span));
        if (lines[0].length === format.samples) packets.push(flush());
      }
      return packets.flat();
    },
    flush,
  };
}

/** Its `process` takes one packet, and gives nothing if that is damaged or of another design. */
export function createUnpacker({ input, code }: PacketBlock): Processor {
  const { words, predictor } = code;
  const codeOf = residualCodes(code);
  return {
    process(bytes) {
      const packet = openPacket(bytes, input.packet as PacketFormat);
      if (!packet || (code.kind === 'fixed' && !packet.stored)) return [];
      const reader = new BitReader(Uint8Array.from(packet.payload));
      const output = new Array<number>(packet.samples * words.length);
      for (const [w, word] of words.entries()) {
        const line =
          packet.stored || word.bits === 0
            ? Array.from({ length: packet.samples }, () => reader.read(word.bits))
            : readLine(reader, packet.samples, word, codeOf(w), predictor);
        if (!line || line.some((value) => value > word.span)) return [];
        for (const [n, value] of line.entries()) output[n * words.length + w] = word.min + value;
      }
      return reader.exhausted() ? output : [];
    },
  };
}
