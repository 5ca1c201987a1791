// Prepares a checkout for `npm start` and `npm test`: npm packages, cross compilers, QEMU and a build.
// The arguments `test` and `long` add the packages that only those tests need.
// This script is not part of the installed package, which never installs system packages.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const answers = (command) => spawnSync(command, ['--version'], { stdio: 'ignore' }).status === 0;

function compilerFinds(compiler, library) {
  const { stdout } = spawnSync(compiler, [`-print-file-name=${library}`], { encoding: 'utf8' });
  return Boolean(stdout) && stdout.trim() !== library;
}

/** Debian package names, each with the check that shows it is usable. */
const BASE_PACKAGES = {
  gcc: () => answers('gcc') && compilerFinds('gcc', 'libasan.so'),
  'libc6-dev': () => compilerFinds('gcc', 'libc.so') || (process.platform !== 'linux' && answers('gcc')),
  'g++': () => answers('g++'),
  procps: () => spawnSync('ps', { stdio: 'ignore' }).status === 0,
  'qemu-system-arm': () => answers('qemu-system-arm'),
  'qemu-system-misc': () => answers('qemu-system-riscv32') && answers('qemu-system-avr'),
  'gcc-arm-none-eabi': () => answers('arm-none-eabi-gcc'),
  'libnewlib-arm-none-eabi': () => compilerFinds('arm-none-eabi-gcc', 'libc.a'),
  'gcc-riscv64-unknown-elf': () => answers('riscv64-unknown-elf-gcc'),
  'gcc-avr': () => answers('avr-gcc'),
  'avr-libc': () => compilerFinds('avr-gcc', 'libc.a'),
};

const FURTHER_PACKAGES = {
  test: {
    git: () => answers('git'),
    make: () => answers('make'),
    cmake: () => answers('cmake'),
    'ninja-build': () => answers('ninja'),
    chromium: () => answers('chromium'),
  },
  long: {
    'arduino-builder': () => spawnSync('arduino-builder', ['-version'], { stdio: 'ignore' }).status === 0,
    'arduino-core-avr': () => existsSync('/usr/share/arduino/hardware/arduino/avr'),
  },
};

const SYSTEM_PACKAGES = Object.assign(BASE_PACKAGES, ...process.argv.slice(2).map((group) => FURTHER_PACKAGES[group]));

function run(command, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  if (spawnSync(command, args, { stdio: ['inherit', 2, 2], env }).status !== 0) {
    console.error(`setup: "${[command, ...args].join(' ')}" failed`);
    process.exit(3);
  }
}

function installSystemPackages() {
  const missing = Object.keys(SYSTEM_PACKAGES).filter((name) => !SYSTEM_PACKAGES[name]());
  if (missing.length === 0) return;
  const root = process.getuid?.() === 0;
  if (!answers('apt-get') || !(root || answers('sudo'))) {
    console.error(`setup: apt is not available here. Install these (Debian names) and try again: ${missing.join(' ')}`);
    process.exit(3);
  }
  console.error(`setup: installing system packages with apt-get: ${missing.join(' ')}`);
  const apt = root ? ['apt-get'] : ['sudo', 'apt-get'];
  run(...apt, 'update', '-qq');
  run(...apt, 'install', '-y', '-qq', '--no-install-recommends', ...missing);
}

const installed = 'node_modules/.package-lock.json';
if (!existsSync(installed) || statSync(installed).mtimeMs < statSync('package-lock.json').mtimeMs) {
  console.error('setup: installing npm packages');
  run('npm', 'ci', '--include=dev', '--ignore-scripts');
}
installSystemPackages();
run(process.execPath, 'scripts/build.mjs');
