import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../generator/index.ts';
import { EDGES, fir, network, projectFolder, sh } from '../support/builds.ts';
import { expectSoundBuilds, HEAD, INCLUDE } from '../support/cmake.ts';
import { design, scratch } from '../support/designs.ts';

test('Make: a C library and a C++ program share a generated header', () => expectSoundBuilds('Unix Makefiles'));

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
