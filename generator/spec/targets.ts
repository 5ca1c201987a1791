/** Targets: what the C is tuned for, and how to build and run it. Each is a folder with a `target.json`. */
import { existsSync, readdirSync } from 'node:fs';
import * as z from 'zod';
import { assetPath, readAsset } from '../assets.ts';
import { OptionError } from '../errors.ts';
import { coreSchema } from '../kernels/core.ts';
import { suggest } from './problems.ts';

const words = z.array(z.string());

const toolchainSchema = z.strictObject({
  compiler: z.string(),
  /** For compiling and linking. */
  flags: words,
  /** For verification only, such as sanitizers. */
  checkFlags: words.default([]),
  /** For linking a whole image. `{folder}` stands for the target's folder. */
  link: words.default([]),
  /** Start-up code and the functions of `targets/shared/board.h`, relative to the target's folder. */
  sources: words,
  /** The command that runs `{image}`. It takes the vectors on standard input and answers on standard output. */
  run: words.min(1),
  /** Further arguments of `run` that log one line per instruction to `{trace}`. */
  trace: words.optional(),
  /**
   * For a machine with a slow input: further arguments of `run` that load `{file}` into flash at `{address}`. The file
   * ends where the flash does, and holds the first input bytes and then their number, in two bytes.
   */
  preload: words.optional(),
  /** For QEMU's AVR core: the `objdump` to find the instructions with that `verify/avr-skips.ts` works around. */
  repairSkips: z.string().optional(),
  /** The binutils `size` program. */
  size: z.string(),
  /** Debian packages that provide all of the above. */
  packages: words.default([]),
});

const targetSchema = z.strictObject({
  description: z.string(),
  core: coreSchema.prefault({}),
  /** The memory of the machine that runs the tests, in bytes. */
  flash: z.number().positive().optional(),
  ram: z.number().positive().optional(),
  toolchain: toolchainSchema,
});

export interface Target extends z.output<typeof targetSchema> {
  name: string;
  folder: string;
}

/** The target whose C is plain C99. It is checked with the host's tools. */
export const PORTABLE = 'portable';

export function targetNames(): string[] {
  const names = readdirSync(assetPath('targets')).filter((name) =>
    existsSync(assetPath('targets', name, 'target.json')),
  );
  return [
    PORTABLE,
    ...names.sort((a, b) => Number(b === 'host') - Number(a === 'host') || a.localeCompare(b, 'en', { numeric: true })),
  ];
}

export function findTarget(name: string): Target {
  if (name === PORTABLE)
    return { ...findTarget('host'), name, description: 'Plain C99 for any core; checked on the host' };
  const known = targetNames();
  if (!known.includes(name)) throw new OptionError('target', `unknown target "${name}"${suggest(name, known)}`);
  const target = targetSchema.parse(JSON.parse(readAsset('targets', name, 'target.json')));
  return { ...target, name, folder: assetPath('targets', name) };
}
