/** The byte stream to a board. */
import { InputError, ToolError } from '../errors.ts';

/** What `verify` needs of a connection. A Node duplex stream, such as a socket, is one. */
export interface Line {
  write(bytes: Uint8Array): unknown;
  on(event: 'data', listener: (bytes: Uint8Array) => void): unknown;
  on(event: 'close' | 'error', listener: (reason?: unknown) => void): unknown;
  off(event: 'data', listener: (bytes: Uint8Array) => void): unknown;
  off(event: 'close' | 'error', listener: (reason?: unknown) => void): unknown;
}

export const DEFAULT_BAUD = 115200;

/** A driver whose device has gone may never finish closing. */
const CLOSE_LIMIT_MS = 1000;

/** Runs `work` with the serial port open, at 8N1 without flow control. */
export async function withPort<T>(path: string, baudRate: number, work: (line: Line) => Promise<T>): Promise<T> {
  if (path === '') throw new InputError('--port must name a device');
  const { SerialPort } = await import('serialport').catch((error: Error) => {
    throw new ToolError(
      `--port needs the npm package serialport, which does not load: ${error.message.split('\n')[0]}`,
    );
  });
  const port = new SerialPort({ path, baudRate, autoOpen: false });
  const refusal = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (refusal)
    throw new InputError(`${path}: cannot be opened as a serial port: ${refusal.message.replace(/^Error:? /, '')}`);
  // While the work lasts, it reports errors itself.
  port.on('error', () => {});
  try {
    return await work(port);
  } finally {
    await new Promise((resolve) => {
      setTimeout(resolve, CLOSE_LIMIT_MS).unref();
      port.close(resolve);
    });
  }
}
