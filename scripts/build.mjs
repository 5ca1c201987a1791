// Bundles the library and the command into dist/. Loading a few bundled files instead of hundreds of modules is
// what keeps `generate` quick enough for a build step.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// Every run needs these, so they are bundled. The rest load from node_modules when a design asks for them.
const BUNDLED = ['handlebars', 'yaml', 'zod', 'yargs', 'papaparse'];
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const dependencies = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { index: 'generator/index.ts', motegen: 'generator/cli/main.ts' },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  external: dependencies.filter((name) => !BUNDLED.includes(name)),
  banner: {
    js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
  },
  logLevel: 'warning',
});
chmodSync('dist/motegen.js', 0o755);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
