/**
 * QEMU's AVR core goes wrong when a skip instruction passes over a `ret`: it hangs, or returns after all. libgcc's
 * signed multiplication has that sequence. So in an image for QEMU, each such `ret` becomes a jump to another `ret`,
 * which does the same on any AVR at the cost of one instruction.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { CheckError } from '../errors.ts';

const SKIPS = new Set(['cpse', 'sbrc', 'sbrs', 'sbic', 'sbis']);
const INDIRECT = new Set(['ret', 'reti', 'ijmp', 'icall']);
const RJMP = 0xc000;
const RJMP_REACH = 4094;

export async function repairSkips(objdump: string, image: string): Promise<void> {
  const { stdout } = await execa(objdump, ['-d', '-F', '-j', '.text', image]);
  // Tables in program memory come before this symbol, and only code after it.
  const start = /^([0-9a-f]+) <(?:__ctors_end|__init|__dtors_end)> \(File Offset: 0x([0-9a-f]+)\)/m.exec(stdout);
  if (!start) throw new CheckError(`${objdump} does not show where the image's code starts`);
  const toFile = Number.parseInt(start[2], 16) - Number.parseInt(start[1], 16);
  const code = [...stdout.slice(start.index).matchAll(/^ *([0-9a-f]+):\t[0-9a-f ]+\t(\w+)/gm)].map(([, at, name]) => ({
    address: Number.parseInt(at, 16),
    name,
  }));
  const skipped = new Set(code.filter(({ name }, i) => INDIRECT.has(name) && SKIPS.has(code[i - 1]?.name)));
  const bytes = readFileSync(image);
  for (const { address, name } of skipped) {
    const distance = (other: { address: number }): number => Math.abs(other.address - address);
    const [twin] = code
      .filter((other) => other.name === name && !skipped.has(other))
      .sort((a, b) => distance(a) - distance(b));
    if (!twin || distance(twin) >= RJMP_REACH || name === 'icall')
      throw new CheckError(`QEMU cannot run the skipped ${name} at 0x${address.toString(16)} correctly`);
    bytes.writeUInt16LE(RJMP | (((twin.address - address - 2) / 2) & 0xfff), address + toFile);
  }
  writeFileSync(image, bytes);
}
