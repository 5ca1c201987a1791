// What the tarball holds. Installs by npm itself take longer, and are in install.long.test.ts.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'vitest';
import { sh } from '../support/builds.ts';
import { copyOfCheckout, emptyProject, expectWorkingInstall, pack } from '../support/installs.ts';
import { root } from '../support/shared.ts';

test('the unpacked tarball works with no more than its declared dependencies', async () => {
  const copy = copyOfCheckout({ withModules: false });
  const manifest = JSON.parse(readFileSync(join(copy, 'package.json'), 'utf8'));
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  cpSync(join(root, 'dist'), join(copy, 'dist'), { recursive: true });

  const cwd = emptyProject();
  const modules = join(cwd, 'node_modules');
  const link = (target, name) => {
    mkdirSync(dirname(join(modules, name)), { recursive: true });
    symlinkSync(target, join(modules, name));
  };
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }))
    link(join(root, 'node_modules', name), name);
  link(`../motegen/${manifest.bin.motegen}`, '.bin/motegen');
  mkdirSync(join(modules, 'motegen'));
  await sh(join(modules, 'motegen'), 'tar', '-xzf', await pack(copy), '--strip-components=1');
  await expectWorkingInstall(cwd, 'firmware');
});
