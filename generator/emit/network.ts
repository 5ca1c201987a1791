/** The C of a network design: the code that all nodes share, and one table per node. */
import { commentText, literal, stepText, withUnit } from '../kernels/c-text.ts';
import { centredReading, quantizerList, updateCode } from '../kernels/rounds/c.ts';
import { scalesOf } from '../kernels/rounds/integers.ts';
import { frameLayout, frameLength } from '../kernels/rounds/model.ts';
import { longestFrame, radioCost } from '../kernels/rounds/radio.ts';
import { brief, maxOf, sum } from '../math/numbers.ts';
import type { NetworkPlan } from '../plan/plan.ts';
import type { Target } from '../spec/targets.ts';
import { banner, type Files, guarantee, portData, runtimeFiles } from './common.ts';
import { render } from './render.ts';

/**
 * The C name of each node's table, which is also the name of its file. Ids that are not plain, or that differ only in
 * case, get their index as well, after a double underscore that no plain id has.
 */
export function tableNames({ name, graph }: NetworkPlan): string[] {
  const uses = new Map<string, number>();
  for (const id of graph.ids) uses.set(id.toLowerCase(), (uses.get(id.toLowerCase()) ?? 0) + 1);
  return graph.ids.map((id, index) => {
    const cleaned = id
      .replace(/[^A-Za-z0-9]+/g, '_')
      .slice(0, 40)
      .replace(/^_|_$/g, '');
    return `${name}_node_${cleaned}${cleaned === id && uses.get(id.toLowerCase()) === 1 ? '' : `__${index}`}`;
  });
}

export function tablePath(tableName: string): string {
  return `nodes/${tableName}.c`;
}

export function networkFiles(plan: NetworkPlan, target: Target): Files {
  const { name, block, design } = plan;
  const { unit } = plan.input;
  const { nodes } = block;
  const radio = radioCost(block, design.budget?.cost ?? 'broadcast');
  const update = updateCode(block, name);
  const names = tableNames(plan);
  const common = { name, macro: name.toUpperCase(), banner: banner(plan, target) };
  const data = {
    ...common,
    ...frameLayout(block),
    guarantee: guarantee(plan),
    response: commentText(design.response),
    laplacian: plan.graph.laplacian,
    payload: `${brief(radio.payloadBits)} payload bits (${radio.cost})`,
    input: portData(block.input, unit),
    output: portData(block.output, unit),
    nodeCount: nodes.length,
    rounds: radio.rounds,
    roundSlots: Math.max(1, radio.rounds),
    snapshots: block.snapshots,
    frameBytes: Math.max(longestFrame(block), frameLength(block, 1)),
    heardBytes: Math.max(1, Math.ceil(maxOf(nodes.map((node) => node.neighbours.length)) / 8)),
    tag: `0x${block.tag.toString(16).padStart(4, '0')}u`,
    registers: block.registers,
    registerStep: withUnit(stepText(scalesOf(block).step), unit),
    registerLimit: 2 ** (block.registerBits - 1) - 1,
    reading: block.registers[0],
    send: block.registers[block.send],
    result: block.registers[block.result],
    centred: centredReading(block, 'reading'),
    update: {
      ...update,
      sources: update.sources.filter((source) => source !== 'sum'),
      usesSum: update.sources.includes('sum'),
    },
    gainRows: block.updates.map((_, t) => update.columns.map(({ values }) => literal(values[t])).join(', ')),
    gainShift: block.gainShift,
    weightShift: block.weightShift,
    outputGain: literal(block.outputGain),
    outputShift: block.outputShift,
    outputHalf: literal(block.outputShift > 0 ? 2 ** (block.outputShift - 1) : 0),
    tables: names.map((table, index) => ({ table, index, id: commentText(nodes[index].id) })),
  };

  const tables = nodes.map((node, index): [string, string] => {
    const link = (other: number, weight: number) => ({
      index: other,
      id: commentText(nodes[other].id),
      weight: literal(weight),
      quantizers: quantizerList(nodes[other]),
    });
    const table = {
      ...common,
      table: names[index],
      self: link(index, node.own),
      links: node.neighbours.map((other, k) => link(other, node.weights[k])),
      bits: sum(node.bits),
      offset: literal(node.offset),
    };
    return [tablePath(names[index]), render('network/node.c', table)];
  });
  return new Map([
    [`${name}.h`, render('network/library.h', data)],
    [`${name}.c`, render('network/library.c', data)],
    [`${name}_nodes.h`, render('network/nodes.h', data)],
    ...tables,
    ...runtimeFiles(['motegen_frame.h']),
  ]);
}
