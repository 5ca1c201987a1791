/** The linear part of a network, real-valued or as rounded, and its simulation with exact messages. */
import { type Graph, laplacian } from '../../math/graph.ts';
import { mod, times } from '../../math/numbers.ts';
import { addScaled, affine, multiply, type SparseMatrix } from '../../math/sparse.ts';
import { type RoundProgram, sourcesOf } from './program.ts';

export interface LinearNetwork extends Omit<RoundProgram, 'top'> {
  shift: SparseMatrix;
  /** By node, the channels that it reports. */
  reports: readonly (readonly number[])[];
}

export function channelCount({ bank }: Pick<RoundProgram, 'bank'>): number {
  return bank?.gains[0].length ?? 1;
}

/** The snapshots that have to be filtered together. */
export function periodOf({ bank }: Pick<RoundProgram, 'bank'>): number {
  return bank?.period ?? 1;
}

/** Messages are numbered round x words + word. */
export function messageCount({ updates, sends }: Pick<RoundProgram, 'updates' | 'sends'>): number {
  return (updates.length - 1) * sends.length;
}

export function realNetwork(graph: Graph, program: RoundProgram, reports?: LinearNetwork['reports']): LinearNetwork {
  const all = times(channelCount(program), (channel) => channel);
  const shift = affine(laplacian(graph), 2 / program.top, -1);
  return { ...program, shift, reports: reports ?? graph.ids.map(() => all) };
}

/** The same program on the eigenvectors: one node per eigenvalue, with no links. */
export function spectralNetwork(program: Omit<RoundProgram, 'top'>, top: number, lambdas: number[]): LinearNetwork {
  const all = times(channelCount(program), (channel) => channel);
  const shift = {
    size: lambdas.length,
    diagonal: Float64Array.from(lambdas, (lambda) => (2 * lambda) / top - 1),
    starts: new Int32Array(lambdas.length + 1),
    columns: new Int32Array(0),
    values: new Float64Array(0),
  };
  return { ...program, shift, reports: lambdas.map(() => all) };
}

/** The reported outputs in their order, node by node, from a vector per channel. */
export function reported(reports: LinearNetwork['reports'], channels: readonly Float64Array[]): Float64Array {
  const outputs: number[] = [];
  reports.forEach((own, node) => {
    for (const channel of own) outputs.push(channels[channel][node]);
  });
  return Float64Array.from(outputs);
}

/** Takes the snapshots of one period, gives their outputs, and keeps its state for the next. */
export type BatchFilter = (batch: readonly Float64Array[]) => Float64Array[];

export function simulator(
  network: LinearNetwork,
  onMessage?: (message: number, values: Float64Array) => void,
): BatchFilter {
  const { shift, updates, sends, kept, result, bank, factors, scale } = network;
  const at = sourcesOf(network);
  const zeros = (): Float64Array => new Float64Array(shift.size);
  const none = zeros();
  let registers: Float64Array[] = network.registers.map(() => none);

  const advance = (t: number): void => {
    const sent = sends.map((register) => (t === 0 ? none : registers[register]));
    if (t > 0) for (const [word, values] of sent.entries()) onMessage?.((t - 1) * sends.length + word, values);
    const sums = sent.map((values) => (t === 0 ? none : multiply(shift, values)));
    const sources = [...registers, ...sums, ...sent];
    sources[at.weighted] = factors ? sums[0].map((sum, n) => factors[n] * (sum + sent[0][n])) : none;
    registers = updates[t].map((gains) => {
      const used = [...gains.keys()].filter((from) => gains[from] !== 0 && sources[from] !== none);
      if (used.length === 1 && gains[used[0]] === 1) return sources[used[0]];
      const total = zeros();
      for (const from of used) addScaled(total, gains[from], sources[from]);
      return total;
    });
  };

  return (batch) => {
    const outputs = batch.map(() => times(channelCount(network), zeros));
    batch.forEach((readings, slot) => {
      registers = registers.map((values, register) =>
        register === 0 ? readings : kept.includes(register) ? values : none,
      );
      for (let t = 0; t < updates.length; t++) {
        advance(t);
        bank?.gains[t].forEach((taps, channel) => {
          for (const [tap, gain] of taps.entries()) {
            addScaled(outputs[mod(slot + bank.firstLag + tap, batch.length)][channel], scale * gain, registers[result]);
          }
        });
      }
      if (!bank) addScaled(outputs[slot][0], scale, registers[result]);
    });
    return outputs.map((channels) => reported(network.reports, channels));
  };
}

/** Runs interleaved readings through a filter. A last batch that is short is filled up with its last snapshot. */
export function filterRecording(
  filter: BatchFilter,
  readings: ArrayLike<number>,
  { size, period, centre = 0 }: { size: number; period: number; centre?: number },
): Float64Array[] {
  const all = Float64Array.from(readings).map((value) => value - centre);
  const count = all.length / size;
  const snapshot = (n: number): Float64Array => all.subarray(n * size, (n + 1) * size);
  return times(Math.ceil(count / period), (batch) =>
    filter(times(period, (slot) => snapshot(Math.min(count - 1, batch * period + slot)))),
  )
    .flat()
    .slice(0, count);
}
