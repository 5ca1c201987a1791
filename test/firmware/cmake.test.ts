import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../generator/index.ts';
import { EDGES, fir, network, projectFolder, sh } from '../support/builds.ts';
import { design, scratch } from '../support/designs.ts';

const HEAD = 'cmake_minimum_required(VERSION 3.19)\n';
const INCLUDE = 'include(node_modules/motegen/cmake/motegen.cmake)\n';

test.each(['Ninja', 'Unix Makefiles'])(
  '%s: a C library and a C++ program share a generated header',
  async (generator) => {
    const [edges, id] = ['my data/a "b" #1;$x\n.csv', 'n $1;#"x'];
    const links = EDGES.replaceAll(/\bb\b/g, `"${id.replaceAll('"', '""')}"`);
    const cwd = projectFolder({
      'my #spec $1.json': network(edges),
      [edges]: links,
      'CMakeLists.txt': `${HEAD}project(race C CXX)
find_package(motegen CONFIG REQUIRED PATHS node_modules/motegen/cmake NO_DEFAULT_PATH)
motegen_add_library(field SPEC [[my #spec $1.json]] NODE [[${id}]])
add_library(radio radio.c)
target_link_libraries(radio PUBLIC field)
add_executable(node node.cpp)
target_link_libraries(node radio)`,
      'radio.c': '#include "field_node.h"\nvoid start(field_state *state) { field_init(state, &FIELD_NODE_TABLE); }\n',
      'node.cpp': `#include <stdio.h>
#include "field_node.h"
extern "C" void start(field_state *);
int main() { field_state s; field_input x = 0; start(&s); field_begin(&s, 0, &x); printf("%d", (int)field_missing(&s)); }\n`,
    });
    const folder = 'build dir';
    const build = () => sh(cwd, 'cmake', '--build', folder, '--parallel', '4');
    expect(await sh(cwd, 'cmake', '-B', folder, '-G', generator)).toContain('generating field for portable');
    expect(await build()).not.toContain('generating');
    expect(readdirSync(join(cwd, folder, 'motegen/field/nodes'))).toHaveLength(1);
    expect(await sh(cwd, join(cwd, folder, 'node'))).toBe('2');

    writeFileSync(join(cwd, edges), `${links}"${id.replaceAll('"', '""')}",d,1\n`);
    expect((await build()).match(/motegen: generating/g)).toHaveLength(1);
    expect(await sh(cwd, join(cwd, folder, 'node'))).toBe('3');
    expect(await build()).not.toMatch(/Configuring|Building|Linking/);
    expect(await sh(cwd, 'cmake', folder)).not.toContain('motegen: generating');

    writeFileSync(join(cwd, edges), 'source,target,weight\na,b,heavy\n');
    await expect(build()).rejects.toThrow(/heavy.*motegen could not generate field/s);
    writeFileSync(join(cwd, edges), links);
    await build();
    expect(await sh(cwd, join(cwd, folder, 'node'))).toBe('2');
  },
);

test('the target follows the compiler and its flags', async () => {
  const cores = [
    ['arm-none-eabi-gcc', '-mcpu=cortex-m0plus', 'cortex-m0'],
    ['arm-none-eabi-gcc', '-mcpu=cortex-m23', 'cortex-m0'],
    ['arm-none-eabi-gcc', '-mcpu=cortex-m3', 'cortex-m3'],
    ['arm-none-eabi-gcc', '-mcpu=cortex-m33', 'cortex-m4'],
    ['arm-none-eabi-gcc', '-mcpu=cortex-m55 -mfloat-abi=hard', 'cortex-m55'],
    ['arm-none-eabi-gcc', '-mcpu=cortex-m55 -mfloat-abi=soft', 'cortex-m4'],
    ['arm-none-eabi-gcc', '-mcpu=cortex-a7', 'portable'],
    ['riscv64-unknown-elf-gcc', '-march=rv32imc -mabi=ilp32', 'rv32imac'],
    ['avr-gcc', '-mmcu=atmega2560', 'avr'],
    ['false', '', 'portable'],
  ];
  const probes = cores.map(
    ([compiler, flags]) => `set(CMAKE_C_COMPILER ${compiler})
set_directory_properties(PROPERTIES COMPILE_OPTIONS "SHELL:${flags};$<$<CONFIG:Debug>:-g>")
_motegen_detect_target(found)
message("found \${found}")\n`,
  );
  const cwd = projectFolder({ 'CMakeLists.txt': `${HEAD}project(cores NONE)\n${INCLUDE}${probes.join('')}` });
  const log = await sh(cwd, 'cmake', '-B', 'build');
  expect(log.match(/(?<=^found ).*/gm)).toEqual(cores.map(([, , target]) => target));
});

test('an AVR cross build takes two designs, and TARGET wins over the compiler', async () => {
  const cwd = projectFolder({
    'a.json': fir('a'),
    'b.json': fir('b', [0.3, 0.3]),
    'CMakeLists.txt': `${HEAD}project(two C)\n${INCLUDE}
motegen_add_library(first SPEC a.json)
motegen_add_library(second SPEC b.json TARGET portable)
add_executable(two.elf main.c)
target_link_libraries(two.elf first second)`,
    'main.c': '#include "a.h"\n#include "b.h"\nint main(void) { a_state a; b_state b; a_init(&a); b_init(&b); }\n',
  });
  const cross = ['-DCMAKE_SYSTEM_NAME=Generic', '-DCMAKE_C_COMPILER=avr-gcc', '-DCMAKE_C_FLAGS=-mmcu=atmega328p -Os'];
  expect(await sh(cwd, 'cmake', '-B', 'build', '-G', 'Ninja', ...cross)).toMatch(/first for avr.*second for portable/s);
  rmSync(join(cwd, 'build/motegen/second/b.c'));
  expect((await sh(cwd, 'cmake', '--build', 'build')).match(/generating \w+/g)).toEqual(['generating second']);
  expect(existsSync(join(cwd, 'build/two.elf'))).toBe(true);
});

test("the Zephyr module builds with stand-ins for Zephyr's functions", async () => {
  const cwd = scratch({
    'CMakeLists.txt': `${HEAD}project(app C)
set(CONFIG_MOTEGEN_FIELD y)
set(CONFIG_MOTEGEN_FIELD_AGENT y)
add_executable(app main.c)
function(zephyr_include_directories folder)
  target_include_directories(app PRIVATE \${folder})
endfunction()
macro(zephyr_library_named name)
  set(ZEPHYR_CURRENT_LIBRARY \${name})
  add_library(\${name} STATIC)
  target_link_libraries(app \${name})
endmacro()
function(zephyr_library_sources)
  target_sources(\${ZEPHYR_CURRENT_LIBRARY} PRIVATE \${ARGN})
endfunction()
function(zephyr_library_sources_ifdef option)
  if(\${option})
    zephyr_library_sources(\${ARGN})
  endif()
endfunction()
add_subdirectory(module/zephyr)`,
    'main.c': '#include <agent/field_agent.h>\nint main(void) { field_agent_run(0, 0, 0); }\n',
  });
  const project = await design(network(), { 'edges.csv': EDGES });
  await generate(project, { out: join(cwd, 'module'), layout: 'zephyr', agent: true });
  const read = (file) => readFileSync(join(cwd, 'module/zephyr', file), 'utf8');
  expect(read('module.yml')).toContain('build:\n  cmake: zephyr\n  kconfig: zephyr/Kconfig\n');
  expect(read('Kconfig').match(/^config .*/gm)).toEqual(['config MOTEGEN_FIELD', 'config MOTEGEN_FIELD_AGENT']);
  await sh(cwd, 'cmake', '-B', 'build', '-G', 'Ninja');
  await sh(cwd, 'cmake', '--build', 'build');
});
