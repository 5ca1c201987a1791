// Projects that use motegen as a firmware team would.
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { scratch } from './designs.ts';
import { root } from './shared.ts';

/** A folder with this checkout linked in where npm would install the package. */
export function projectFolder(files = {}) {
  const folder = scratch(files);
  mkdirSync(join(folder, 'node_modules/.bin'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/motegen'));
  symlinkSync('../motegen/dist/motegen.js', join(folder, 'node_modules/.bin/motegen'));
  return folder;
}

/** Runs a command, with npx kept from fetching anything, and gives all that it printed. Throws if it fails. */
export async function sh(cwd, command, ...args) {
  return (await execa(command, args, { cwd, all: true, env: { npm_config_offline: 'true', LC_ALL: 'C.UTF-8' } })).all;
}

/** The code blocks of one language in a section of a page of the docs. */
export function codeIn(page, heading, language = 'sh') {
  const sections = readFileSync(`${root}docs/${page}`, 'utf8').split(/^## /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`));
  const blocks = [...section.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);
  if (blocks.length === 0) throw new Error(`${page} has no ${language} under "${heading}"`);
  return blocks.join('');
}

/** Every file under a folder, with its text and its timestamp. */
export function snapshot(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(
    paths.sort().map((path) => {
      const file = join(folder, path);
      return [path, { text: readFileSync(file, 'utf8'), time: statSync(file).mtimeMs }];
    }),
  );
}

export const fir = (name, taps = [0.5, 0.25, 0.125], more = {}) => ({
  name,
  input: { range: [-32768, 32767], step: 1 },
  stages: [{ type: 'fir', taps }],
  ...more,
});

export const network = (edges = 'edges.csv') => ({
  name: 'field',
  network: { edges },
  input: { range: [0, 50] },
  stages: [{ type: 'graph-filter', response: '1 / (1 + lambda)', budget: { bits: 24 } }],
});

export const EDGES = 'source,target,weight\na,b,1\nb,c,2\nc,d,1\n';
