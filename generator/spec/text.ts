/** Turns bytes into text, whatever the encoding and the line ends. Every reader of text starts here. */
import { isAscii } from 'node:buffer';
import { InputError, type Reporter, silent } from '../errors.ts';
import { ByteReader, PIECE_BYTES } from './bytes.ts';
import { LIMITS } from './limits.ts';

export { fileError } from './bytes.ts';

/** Files that are brought by mistake, by their first bytes. */
const NOT_TEXT: [start: string, what: string][] = [
  ['PK\x03\x04', 'a workbook or a ZIP archive; save the sheet as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook; save the sheet as CSV'],
  ['\x1f\x8b', 'compressed; unpack it'],
  ['\x93NUMPY', 'a NumPy array; save it with numpy.savetxt'],
  ['MATLAB 5.0 MAT', 'a MAT-file; save the array with writematrix'],
  ['MATLAB 7.3 MAT', 'a MAT-file; save the array with writematrix'],
  ['\xff\xfe\0\0', 'UTF-32; save it as UTF-8'],
  ['\0\0\xfe\xff', 'UTF-32; save it as UTF-8'],
];

/** Without a byte-order mark, UTF-16 shows by the zero half of its ASCII characters. */
function utf16Of(start: Buffer): string | undefined {
  const zerosAt = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  if (Math.abs(odd - even) <= start.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The first piece that goes beyond ASCII decides, since text in Windows-1252 is next to never valid UTF-8. */
function eightBitEncoding(bytes: Buffer, source: ByteReader, reporter: Reporter): string {
  const asUtf8 = new TextDecoder().decode(Buffer.concat([bytes, source.peek(3)]), { stream: true });
  const beyond = asUtf8.replace(/\p{ASCII}+/gu, '');
  if (2 * beyond.replaceAll('\ufffd', '').length >= beyond.length) return 'utf-8';
  if (/[\x80-\xff]{3}|[\x81-\x90]/.test(bytes.toString('latin1'))) {
    reporter.warn(`${source.file}: read as Windows-1252, but it looks like another code page; save it as UTF-8`);
  }
  return 'windows-1252';
}

function* decode(source: ByteReader, reporter: Reporter): Generator<string> {
  const start = source.peek(256);
  const mistake = NOT_TEXT.find(([bytes]) => start.toString('latin1').startsWith(bytes));
  if (mistake) throw new InputError(`${source.file}: the file is ${mistake[1]}`);
  const utf16 = utf16Of(start);
  let decoder = utf16 === undefined ? undefined : new TextDecoder(utf16);
  for (let bytes = source.take(PIECE_BYTES); bytes.length > 0; bytes = source.take(PIECE_BYTES)) {
    if (!decoder && !isAscii(bytes)) decoder = new TextDecoder(eightBitEncoding(bytes, source, reporter));
    yield decoder ? decoder.decode(bytes, { stream: true }) : bytes.toString('latin1');
  }
  if (decoder) yield decoder.decode();
}

/** The lines of a file, some at a time, without their ends. */
export function* lineBatches(
  source: ByteReader,
  reporter: Reporter,
  longest: number = LIMITS.lineLength,
): Generator<string[]> {
  let count = 0;
  let unfinished = '';
  let returns = '';
  const split = (text: string): string[] => {
    const lines = text.split(/\r{0,2}\n|\r/);
    const bad = /[\0\ufffd]/.test(text) ? lines.findIndex((line) => /[\0\ufffd]/.test(line)) : -1;
    if (bad >= 0) {
      const why = lines[bad].includes('\0') ? 'a zero byte, so the file is not text' : 'a character is damaged';
      throw new InputError(`${source.file}:${count + bad + 1}: ${why}; save it as UTF-8`);
    }
    lines[0] = unfinished + lines[0];
    if (lines[0].length > longest) {
      throw new InputError(`${source.file}:${count + 1}: the line is longer than the limit of ${longest} characters`);
    }
    unfinished = lines.pop() ?? '';
    count += lines.length;
    return lines;
  };
  for (const piece of decode(source, reporter)) {
    // A piece may end in the middle of CR LF.
    const text = returns + piece;
    returns = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : '';
    yield split(text.slice(0, text.length - returns.length));
  }
  const last = split(returns);
  // DOS programs end a file with Ctrl-Z.
  yield [...last, unfinished.endsWith('\x1a') ? unfinished.slice(0, -1) : unfinished];
}

/** Opens a file of at most `limit` bytes for the time that `read` takes. */
export function withFile<T>(file: string, limit: number, read: (source: ByteReader) => T): T {
  const source = new ByteReader(file, limit);
  try {
    return read(source);
  } finally {
    source.close();
  }
}

/** All that is left of a file, with LF for every line end. */
export function textOf(source: ByteReader, reporter: Reporter = silent): string {
  const parts: string[] = [];
  for (const lines of lineBatches(source, reporter, Infinity)) if (lines.length > 0) parts.push(lines.join('\n'));
  return parts.join('\n');
}

export function readText(file: string, limit: number = LIMITS.planBytes): string {
  return withFile(file, limit, textOf);
}
