/** Files that ship with the package: templates, targets, runtime C, kernel models and examples. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
}

const root = findRoot();

export function assetPath(...parts: string[]): string {
  return join(root, ...parts);
}

/** Line ends are normalised so that a checkout with CRLF generates the same bytes. */
export function readAsset(...parts: string[]): string {
  return readFileSync(assetPath(...parts), 'utf8').replaceAll('\r\n', '\n');
}

export const VERSION: string = JSON.parse(readAsset('package.json')).version;
