/** Counts executed instructions from QEMU's log, with one instruction to each translation block. */
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { CheckError } from '../errors.ts';
import type { Target } from '../spec/targets.ts';
import { runImage } from './machine.ts';

const MARK = 'measure_mark';

/** The address of each instruction that runs from the return of the first mark up to the call of the second. */
export async function traceBetweenMarks(target: Target, image: string): Promise<number[] | undefined> {
  const { trace } = target.toolchain;
  if (!trace) return undefined;
  const log = `${image}.trace`;
  const extraArguments = trace.map((word) => word.replaceAll('{trace}', () => log));
  const { ending } = await runImage(target, image, {
    input: new Uint8Array(),
    expectedBytes: 0,
    extraArguments,
    singleStep: true,
    timeoutSeconds: 120,
  });
  if (ending !== 'finished') throw new CheckError(`${target.name}: the measuring image did not finish (${ending})`);

  const addresses: number[] = [];
  let started = false;
  const input = createReadStream(log);
  try {
    for await (const line of createInterface({ input })) {
      if (!line.startsWith('Trace')) continue;
      const marked = line.endsWith(MARK);
      if (marked && addresses.length > 0) return addresses;
      if (started && !marked) addresses.push(Number.parseInt(line.split('/')[1], 16));
      started ||= marked;
    }
  } finally {
    input.destroy();
  }
  throw new CheckError(`${target.name}: the instruction trace lacks its marks`);
}
