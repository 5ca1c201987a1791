/** The examples that ship with the package, as starting points. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assetPath, readAsset } from '../assets.ts';
import { InputError } from '../errors.ts';
import { suggest } from '../spec/problems.ts';
import { writeFiles } from './write.ts';

export interface Example {
  name: string;
  /** The comment on the first line of its spec. */
  description: string;
}

export const DEFAULT_EXAMPLE = 'sensor-network';

export function examples(): Example[] {
  return readdirSync(assetPath('examples'))
    .filter((name) => existsSync(assetPath('examples', name, 'motegen.yaml')))
    .sort()
    .map((name) => ({ name, description: /^# *(.*)/.exec(readAsset('examples', name, 'motegen.yaml'))?.[1] ?? '' }));
}

/** Copies an example's spec and data into a folder, and returns their names. It overwrites nothing. */
export function init(example: string = DEFAULT_EXAMPLE, folder = '.'): string[] {
  const known = examples().map(({ name }) => name);
  if (!known.includes(example)) throw new InputError(`unknown example "${example}"${suggest(example, known)}`);
  const names = readdirSync(assetPath('examples', example), { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => entry.name);
  const taken = names.find((name) => existsSync(join(folder, name)));
  if (taken) throw new InputError(`${join(folder, taken)}: already exists; choose another folder with --out`);
  return writeFiles(folder, new Map(names.map((name) => [name, readFileSync(assetPath('examples', example, name))])));
}
