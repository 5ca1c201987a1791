// What `npm start` shows: the sensor-network example, generated, verified under QEMU and audited.
import { audit, generate, load, verify } from '../dist/index.js';

const [spec, out] = ['examples/sensor-network/motegen.yaml', 'build/sensor-network'];
const project = await load(spec);
const { files } = await generate(project, { out });
const verification = await verify(project, { target: 'all', dir: out });
const { error, radio, footprint, unit, passed } = await audit(project);

const round = (value) => Number(value.toPrecision(3));
const outcomes = verification.results.map(({ target, status, message }) =>
  status === 'passed' ? target : `\n          ${target}: ${status}: ${message}\n         `,
);
console.log(`${spec}: a graph filter on ${radio.bitsPerNode.length} nodes, with synthetic readings

Radio     ${round(radio.payloadBits)} payload bits per node and snapshot, in ${radio.rounds} rounds; frames of up to ${radio.frameBytes} bytes
Error     at most ${round(error.bound)} ${unit} for any input (proven); ${round(error.observedRms)} ${unit} RMS on the readings
Node      ${footprint.flash} bytes of flash and ${footprint.ram} bytes of RAM on ${footprint.target}
Verified  ${verification.passed ? 'C equals the model, bit for bit, on' : 'FAILED:'} ${outcomes.join(' ')}
Files     ${files.size} in ${out}/; start with ${project.plan.name}.h`);
process.exitCode = verification.passed && passed ? 0 : 1;
