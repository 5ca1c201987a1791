// A CMake project with awkward names, taken through clean, parallel, incremental and failing builds.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { EDGES, network, projectFolder, sh } from './builds.ts';

export const HEAD = 'cmake_minimum_required(VERSION 3.19)\n';
export const INCLUDE = 'include(node_modules/motegen/cmake/motegen.cmake)\n';

export async function expectSoundBuilds(generator) {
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
}
