/** Ranges, the error budget and witnesses of a network, from its integers alone. */
import { type Analysis, budgetOf, type ErrorTerm, type SignalRange, type Witness } from '../../analysis/results.ts';
import type { ExactFilter } from '../../math/graph-response.ts';
import { contains, hull, type Interval, maxOf, peakOf, sum, times, wordRange } from '../../math/numbers.ts';
import { rowNorms } from '../../math/sparse.ts';
import { physicalRange, type Signal } from '../signal.ts';
import {
  boundMessages,
  type MessageBounds,
  messageWeights,
  missOf,
  type OutputGains,
  outputGains,
  quantizerError,
  radioBounds,
  type Scales,
} from './bounds.ts';
import { networkOf, registerPeaks, scalesOf } from './integers.ts';
import type { RoundsBlock } from './model.ts';
import type { LinearNetwork } from './program.ts';
import { type LocalWeights, normOf, powerOf, RoundWalker } from './walk.ts';

export interface NetworkContext {
  exact: ExactFilter;
  /** The network before its weights and gains were rounded. */
  real: LinearNetwork;
  /** Whether the ideal starts from the physical input rather than from its counts. */
  roundsInput: boolean;
  saturate: boolean;
}

/** One output's worst errors apart from the radio's and the output's own rounding. */
export function fixedErrors(
  gains: OutputGains,
  scales: Scales,
  input: Signal,
  context: Pick<NetworkContext, 'exact' | 'roundsInput'>,
) {
  const readingRounding = scales.step > input.step ? gains.signal : 0;
  return {
    input: context.roundsInput ? (gains.exact * input.step) / 2 : 0,
    response: gains.miss * scales.peak + 2 * context.exact.uncertainty * peakOf(physicalRange(input)),
    registers: ((gains.rounding + readingRounding) * scales.step) / 2,
  };
}

/** The most that each output can differ from its offset, before its own rounding. */
export function outputSwings(gains: readonly OutputGains[], radio: Float64Array, scales: Scales): Float64Array {
  return radio.map(
    (noise, n) => gains[n].signal * (scales.peak + scales.step) + noise + (gains[n].rounding * scales.step) / 2,
  );
}

function boundsOf(block: RoundsBlock, network: LinearNetwork): MessageBounds {
  const scales = scalesOf(block);
  return boundMessages(network, scales, (round, node, range) =>
    quantizerError(range, block.nodes[node].bits[round], block.nodes[node].halves[round] * scales.step),
  );
}

function rangesOf(
  block: RoundsBlock,
  network: LinearNetwork,
  bounds: MessageBounds,
  swings: Float64Array,
  saturates: boolean,
) {
  const scales = scalesOf(block);
  const { input, output, nodes } = block;
  const entry = (
    label: string,
    { min, max }: Interval,
    step: number,
    bits: number,
    limits = wordRange(bits),
  ): SignalRange => {
    const counts = { min: Math.ceil(min / step) + 0, max: Math.floor(max / step) + 0 };
    return { stage: 0, label, ...counts, step, bits, saturates: false, overflows: !contains(limits, counts) };
  };
  const around = (peak: number): Interval => ({ min: -peak, max: peak });
  const peaks = registerPeaks(network, scales, { ...bounds, results: swings.map((swing) => swing / network.scale) });
  const register = around(wordRange(block.registerBits).max);
  // Even forged frames must not overflow the wide sums, so these take every value at its limit.
  const largest = Math.max(
    register.max,
    maxOf(nodes.map((node) => maxOf(node.halves.map((half, t) => half * 2 ** node.bits[t])))),
  );
  const gainSum = maxOf(network.updates.flat().map((gains) => sum(gains.map(Math.abs))));
  const wide = (label: string, gain: number, shift: number): SignalRange =>
    entry(label, around((gain * largest + 1) * scales.step), scales.step / 2 ** shift, 64);
  const outputs = hull(
    nodes.map(({ offset }, n) => {
      const [middle, reach] = [(offset / 2 ** block.outputShift) * output.step, swings[n] + output.step / 2];
      return { min: middle - reach, max: middle + reach };
    }),
  );
  const last = entry('output', outputs, output.step, output.bits, output);
  return [
    {
      stage: -1,
      label: 'input',
      min: input.min,
      max: input.max,
      step: input.step,
      bits: input.bits,
      saturates: true,
      overflows: false,
    },
    ...[...block.registers, 'neighbour sum'].map((name, i) =>
      entry(name, around(peaks[i]), scales.step, block.registerBits, register),
    ),
    wide('neighbour accumulator', maxOf(rowNorms(network.shift)), block.weightShift),
    wide('update accumulator', gainSum, block.gainShift),
    saturates ? { ...last, saturates, overflows: false } : last,
  ];
}

/** A silent message's error is the message itself, which on noise is far below its range. */
function radioPower(block: RoundsBlock, network: LinearNetwork): number {
  const { peak, step } = scalesOf(block);
  const walker = new RoundWalker(network);
  const variance = (round: number, node: number): number => {
    const { bits, halves } = block.nodes[node];
    if (bits[round] > 0) return (halves[round] * step) ** 2 / 3;
    return (powerOf(walker.walk(node, network.send, round)) * peak ** 2) / 3;
  };
  const weights = messageWeights(network, 2);
  return (
    sum(weights.map((row, round) => sum(row.map((weight, node) => weight * variance(round, node))))) /
    block.nodes.length
  );
}

/** The 1-norm of what rounding the weights and gains did to one output's row. */
function coefficientMiss(network: LinearNetwork, real: LinearNetwork, node: number): number {
  const [a, b] = [network, real].map((each) => new RoundWalker(each).walk(node, each.result, each.updates.length - 1));
  return sum(times(a.count, (place) => Math.abs(a.weights[place] * network.scale - b.weights[place] * real.scale)));
}

export function analyseRounds(block: RoundsBlock, context: NetworkContext): Analysis & { worstNode: number } {
  const { input, output, nodes } = block;
  const [network, scales] = [networkOf(block), scalesOf(block)];
  const bounds = boundsOf(block, network);
  const gains = outputGains(network, context.exact);
  const radio = radioBounds(network, bounds.errors);
  const centres = context.exact.apply(nodes.map(() => block.centre * input.step));
  const shares = gains.map((each, n) => ({
    ...fixedErrors(each, scales, input, context),
    radio: radio[n],
    output: output.step / 2 + Math.abs((nodes[n].offset / 2 ** block.outputShift) * output.step - centres[n]),
  }));
  const totals = shares.map((share) => sum(Object.values(share)));
  const worstNode = totals.indexOf(maxOf(totals));
  const worst = shares[worstNode];

  const rms = (power: (each: OutputGains) => number): number => Math.sqrt(sum(gains.map(power)) / gains.length);
  const rounded = Math.min(worst.response, coefficientMiss(network, context.real, worstNode) * scales.peak);
  const missRms = rms((each) => each.missPower / 3) * scales.peak;
  const roundedRms = (missRms * rounded) / (worst.response || 1);
  const term = (kind: ErrorTerm['kind'], label: string, bound: number, rms: number): ErrorTerm => ({
    kind,
    stage: kind === 'input' ? -1 : 0,
    label,
    bound,
    rms,
    bias: 0,
  });
  const terms = [
    term(
      'input',
      'input rounding',
      worst.input,
      context.roundsInput ? rms((each) => each.exactPower / 12) * input.step : 0,
    ),
    term(
      'approximation',
      'polynomial approximation',
      worst.response - rounded,
      Math.sqrt(Math.max(0, missRms ** 2 - roundedRms ** 2)),
    ),
    term('coefficients', 'coefficient rounding', rounded, roundedRms),
    term('arithmetic', 'register rounding', worst.registers, rms((each) => each.roundingPower / 12) * scales.step),
    term('quantization', 'radio messages', worst.radio, Math.sqrt(radioPower(block, network))),
    term('arithmetic', 'output', worst.output, output.step / Math.sqrt(12)),
  ];
  return {
    ranges: rangesOf(block, network, bounds, outputSwings(gains, radio, scales), context.saturate),
    error: budgetOf(terms.filter((each) => each.bound > 0 || each.rms > 0)),
    residue: null,
    worstNode,
  };
}

/** Snapshots that drive the widest message of each round, the widest output and the worst output's error. */
export function roundsWitnesses(block: RoundsBlock, exact: ExactFilter, worstNode: number): Witness[] {
  const network = networkOf(block);
  const walker = new RoundWalker(network);
  const { min, max } = block.input;
  const last = network.updates.length - 1;
  const bothWays = ({ nodes, weights, count }: LocalWeights): number[] => {
    const high = block.nodes.map(() => min);
    for (let place = 0; place < count; place++) if (weights[place] > 0) high[nodes[place]] = max;
    return [...high, ...high.map((value) => min + max - value)];
  };
  const widest = (register: number, update: number): number[] => {
    const norms = block.nodes.map((_, node) => normOf(walker.walk(node, register, update)));
    return bothWays(walker.walk(norms.indexOf(maxOf(norms)), register, update));
  };
  const walked = walker.walk(worstNode, network.result, last);
  const error = bothWays(missOf(network, walked, exact, worstNode, new Float64Array(block.nodes.length)));
  const sent = { stage: 0, label: block.registers[block.send] };
  return [
    ...times(last, (round) => ({ label: `peak of round ${round}`, aim: sent, input: widest(block.send, round) })),
    { label: 'peak of the output', aim: { stage: 0, label: 'output' }, input: widest(block.result, last) },
    { label: 'worst error', aim: 'error', input: error },
  ];
}
