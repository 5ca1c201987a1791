/** Engines that take several taps in one instruction: the Arm DSP extension and Helium. */
import { times } from '../../math/numbers.ts';
import { storageBits } from '../signal.ts';
import type { Engine, Job, Lanes } from './engine.ts';
import type { Step } from './schedule.ts';

const offsetOf = ({ operands }: Step, lane: number, { stride }: Lanes): number => operands[0].offset + lane * stride;

/**
 * Returns a function that gives the statement to load pair `offset` of `pointer` if it is not loaded yet. `offsets` are
 * all that will be asked for, in order; where the next new one is a neighbour, one instruction loads both.
 */
function pairLoader(pointer: string, offsets: readonly number[], aligned: boolean): (offset: number) => string[] {
  const waiting = [...new Set(offsets)];
  return (offset) => {
    if (waiting[0] !== offset) return [];
    const double = aligned && waiting[1] === offset + 2;
    const [first, second] = waiting.splice(0, double ? 2 : 1).map((each) => `${pointer}${each}`);
    return double
      ? [`uint32_t ${first}, ${second}; MG_LOAD_PAIRS(${first}, ${second}, ${pointer}, ${offset});`]
      : [`const uint32_t ${first} = mg_pair_at(&${pointer}[${offset}]);`];
  };
}

/** Two 16-bit products per instruction. The windows of neighbouring lanes overlap, so most loads serve every lane. */
export function dualEngine({ sumBits, compact }: Job): Engine {
  return {
    label: 'dual 16-bit multiply-accumulate',
    width: 2,
    alignment: 2,
    operands: 1,
    mostLanes: sumBits === 32 ? 4 : 2,
    reach: 500,
    loadCost: 0.6,
    stepCost: () => 1,
    tableBits: 16,

    statements(steps, lanes) {
      const entries = steps.map((_, index) => 2 * index);
      const offsets = steps.flatMap((step) => times(lanes.count, (lane) => offsetOf(step, lane, lanes)));
      const [loadTaps, loadSamples] = [pairLoader('taps', entries, true), pairLoader('x', offsets, lanes.aligned)];
      const lines = steps.flatMap((step, index) => [
        ...loadTaps(entries[index]),
        ...times(lanes.count, (lane) => {
          const [offset, sum] = [offsetOf(step, lane, lanes), `sum${lane}`];
          const pin = compact || sumBits === 64 ? '' : ` MG_PIN(${sum});`;
          return [
            ...loadSamples(offset),
            `${sum} = mg_dual_mac${sumBits}(${sum}, taps${entries[index]}, x${offset});${pin}`,
          ];
        }).flat(),
      ]);
      return { lines, tabled: [...steps] };
    },
  };
}

/** Eight 16-bit or four 32-bit products per instruction. */
export function heliumEngine({ block, sumBits, tapBits }: Job): Engine {
  const sampleBits = storageBits(block.input);
  const bits = Math.max(sampleBits, tapBits);
  const width = 128 / bits;
  const load = (name: string, stored: number, pointer: string, offset: number): string => {
    const kind = stored === 32 ? 'WORDS' : stored < bits ? 'WIDENED' : 'HALVES';
    return `int${bits}x${width}_t ${name}; MG_LOAD_${kind}(${name}, ${pointer}, ${offset});`;
  };
  const dot = sumBits === 64 ? 'vmlaldav' : 'vmladav';
  const { shift, output, saturate } = block;
  const narrows = sumBits === 32 && shift >= 1 && shift <= 16 && (saturate ? output.bits === 16 : output.bits <= 16);
  return {
    label: 'Helium',
    width,
    alignment: 1,
    operands: 1,
    mostLanes: 4,
    reach: 120,
    loadCost: 1,
    stepCost: () => 1,
    tableBits: tapBits,

    statements(steps, lanes, fromZero) {
      const loaded = new Set<number>();
      const lines = steps.flatMap((step, index) => [
        load(`taps${width * index}`, tapBits, 'taps', width * index),
        ...times(lanes.count, (lane) => {
          const [offset, sum] = [offsetOf(step, lane, lanes), `sum${lane}`];
          const fresh = loaded.has(offset) ? [] : [load(`x${offset}`, sampleBits, 'x', offset)];
          loaded.add(offset);
          const start = fromZero && index === 0 ? `${dot}q_s${bits}(` : `${dot}aq_s${bits}(${sum}, `;
          return [...fresh, `${sum} = ${start}taps${width * index}, x${offset}); MG_PIN(${sum});`];
        }).flat(),
      ]);
      return { lines, tabled: [...steps] };
    },

    finish({ count }, spacing) {
      if (!narrows || count !== 4) return undefined;
      const store =
        spacing === 1
          ? ['vstrhq_s32(out, results);']
          : [
              `const uint32x4_t places = { ${times(4, (lane) => lane * spacing).join(', ')} };`,
              'vstrhq_scatter_shifted_offset_s32(out, places, results);',
            ];
      return [`int32x4_t results; MG_NARROW(results, sum0, sum1, sum2, sum3, ${shift});`, ...store];
    },
  };
}
