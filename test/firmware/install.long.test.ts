import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { test } from 'vitest';
import { sh } from '../support/builds.ts';
import { copyOfCheckout, emptyProject, expectWorkingInstall, pack } from '../support/installs.ts';

async function install(source) {
  const cwd = emptyProject();
  await execa('npm', ['install', '--save-dev', '--prefer-offline', '--no-audit', '--no-fund', source], { cwd });
  return cwd;
}

test('the package works when npm installs its tarball', async () => {
  await expectWorkingInstall(await install(await pack(copyOfCheckout({ withModules: true }))));
});

test('the package works when npm installs it from a git URL', async () => {
  const copy = copyOfCheckout({ withModules: false });
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'].flatMap((each) => [
    '-c',
    each,
  ]);
  for (const args of [['init'], ['add', '--all'], ['commit', '--message', 'Test']])
    await sh(copy, 'git', ...settings, ...args);
  await expectWorkingInstall(await install(`git+${pathToFileURL(copy)}`));
});
