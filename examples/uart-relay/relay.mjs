// Builds each node's firmware, starts one QEMU per node, and plays the radio and the clock between their UARTs.
// Prints each result as CSV. Needs arm-none-eabi-gcc and qemu-system-arm.
//
//   node relay.mjs BUILD READINGS [--drop N] [--stop ID]
//
// --drop N loses every Nth frame on its way to a neighbour. --stop ID switches that node off for snapshot 4.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const STOPPED_SNAPSHOT = 4;
const PATIENCE_MS = 30_000;
const QUALITIES = ['complete', 'degraded'];

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

function buildFirmware(build, id) {
  const image = join(build, `${id}.elf`);
  const table = `mesh_node_${id}`;
  execFileSync('arm-none-eabi-gcc', [
    ...'-mcpu=cortex-m0 -mthumb -std=c99 -Os -Wall -Wextra -ffreestanding -nostdlib -Wl,-e,reset'.split(' '),
    ...[`-I${build}`, `-DNODE_TABLE=${table}`, `-T${beside('microbit.ld')}`],
    ...[beside('node.c'), join(build, 'mesh.c'), join(build, 'nodes', `${table}.c`), '-lgcc', '-o', image],
  ]);
  return image;
}

/** One emulated board, with its UART on a pair of pipes. */
class Board {
  constructor(id, image) {
    const machine = '-M microbit -display none -monitor none -chardev stdio,id=uart,signal=off -serial chardev:uart';
    this.id = id;
    this.received = Buffer.alloc(0);
    this.qemu = spawn('qemu-system-arm', [...machine.split(' '), '-kernel', image], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.qemu.stdout.on('data', (bytes) => {
      this.received = Buffer.concat([this.received, bytes]);
    });
    this.qemu.on('error', (error) => this.qemu.stdout.destroy(error));
    this.qemu.stdin.on('error', () => {});
  }

  send(kind, bytes = []) {
    this.qemu.stdin.write(Buffer.from([kind.charCodeAt(0), bytes.length, ...bytes]));
  }

  async expect(kind) {
    while (this.received.length < 2 || this.received.length < 2 + this.received[1]) {
      await once(this.qemu.stdout, 'data', { signal: AbortSignal.timeout(PATIENCE_MS) }).catch((error) => {
        throw new Error(`node ${this.id} does not answer: ${error.message}`);
      });
    }
    const packet = this.received.subarray(0, 2 + this.received[1]);
    this.received = this.received.subarray(packet.length);
    if (packet[0] !== kind.charCodeAt(0)) throw new Error(`node ${this.id} sent packet ${packet[0]}, not "${kind}"`);
    return packet.subarray(2);
  }

  stop() {
    this.qemu.kill('SIGKILL');
  }
}

/** The snapshot's number, and the reading in counts unless its cell is empty. */
function snapshotPacket(snapshot, cell, { step, min, max }) {
  const packet = Buffer.alloc(6);
  packet.writeUInt32LE(snapshot);
  packet.writeInt16LE(Math.min(max, Math.max(min, Math.round(Number(cell) / step))), 4);
  return cell === '' ? packet.subarray(0, 4) : packet;
}

async function relay(build, readings, { drop, stop }) {
  const { block } = JSON.parse(readFileSync(join(build, 'mesh.plan.json'), 'utf8'));
  const [header, ...rows] = readFileSync(readings, 'utf8')
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const unread = block.nodes.find(({ id }) => !header.includes(id));
  if (unread) throw new Error(`${readings} has no column for node ${unread.id}`);
  const images = block.nodes.map(({ id }) => buildFirmware(build, id));
  const boards = [];
  let deliveries = 0;
  try {
    console.log('snapshot,node,result,quality');
    for (const [snapshot, row] of rows.entries()) {
      for (const [n, { id }] of block.nodes.entries()) {
        if (id === stop && snapshot === STOPPED_SNAPSHOT) {
          boards[n].stop();
          boards[n] = undefined;
        } else if (!boards[n]) {
          boards[n] = new Board(id, images[n]);
          await boards[n].expect('H');
        }
        boards[n]?.send('S', snapshotPacket(snapshot, row[header.indexOf(id)], block.input));
      }
      for (let round = 1; round < block.updates.length; round++) {
        for (const [n, { neighbours }] of block.nodes.entries()) {
          const frame = (await boards[n]?.expect('F')) ?? [];
          for (const neighbour of frame.length > 0 ? neighbours : []) {
            if (++deliveries % Number(drop) !== 0) boards[neighbour]?.send('F', frame);
          }
        }
        for (const board of boards) board?.send('T');
      }
      for (const board of boards.filter(Boolean)) {
        const result = await board.expect('R');
        console.log([snapshot, board.id, result.readInt16LE(1) * block.output.step, QUALITIES[result[0]]].join());
      }
    }
  } finally {
    for (const board of boards) board?.stop();
  }
}

try {
  const options = { drop: { type: 'string', default: 'Infinity' }, stop: { type: 'string' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  if (positionals.length !== 2 || !(Number(values.drop) >= 1))
    throw new Error('usage: node relay.mjs BUILD READINGS [--drop N] [--stop ID]');
  await relay(positionals[0], positionals[1], values);
} catch (error) {
  console.error(`relay: ${error.message}`);
  process.exitCode = 1;
}
