/** Tests one side of a stream design, in calls of uneven sizes. */
import { libraryName, sampleCounts } from '../emit/stream.ts';
import { storageBits } from '../kernels/signal.ts';
import { seededRandom } from '../math/random.ts';
import { portsOf, type Side, type StreamPlan, sidesOf, stepsOn } from '../plan/plan.ts';
import type { Target } from '../spec/targets.ts';
import { loadModel, type StreamModel, sideProcessor } from './model.ts';
import { INTACT, type Rig, type RigRequest, rigProgram } from './rig.ts';
import type { Script } from './script.ts';
import { standardVectors, type Vector } from './vectors.ts';

const LARGEST_CALL = 300;

export interface StreamTest {
  plan: StreamPlan;
  side: Side;
  model: StreamModel;
  /** In the format of this side's input. */
  vectors: readonly Vector[];
  seed: number;
}

/** The largest call whose buffers take no more than `budget` bytes. */
export function largestCall(plan: StreamPlan, side: Side, budget: number, limit = LARGEST_CALL): number {
  const blocks = stepsOn(plan, side).map((step) => step.block);
  const { input, output } = portsOf(plan, side);
  const bytes = (count: number): number =>
    (count * input.width * storageBits(input) +
      sampleCounts(blocks, count)[blocks.length] * output.width * storageBits(output)) /
    8;
  let count = limit;
  while (count > 1 && bytes(count) > budget) count--;
  return count;
}

export function streamScript({ plan, side, model, vectors, seed }: StreamTest, callSize: number): Script {
  const { input, output } = portsOf(plan, side);
  const usual = Math.min(callSize, plan.input.block ?? 64);
  const [inputBytes, outputBytes] = [storageBits(input) / 8, storageBits(output) / 8];
  return (writer) => {
    const random = seededRandom(seed);
    const nextSize = (): number => {
      const sizes = [usual, callSize, random.integer(0, Math.min(callSize, 9)), random.integer(1, callSize)];
      return sizes[random.integer(0, 3)];
    };
    for (const vector of vectors) {
      const where = side === 'node' ? vector.name : `decoder, ${vector.name}`;
      const processor = sideProcessor(model, side);
      writer.reset();
      for (let taken = 0, given = 0; taken < vector.input.length / input.width; ) {
        const words = vector.input.slice(taken * input.width, (taken + nextSize()) * input.width);
        const count = words.length / input.width;
        const outputs = processor.process(words);
        const call = `${where}, the call with ${count} samples from sample ${taken}`;
        writer.command('P');
        writer.send(count, 2);
        for (const word of words) writer.send(word, inputBytes);
        writer.expect(outputs.length / output.width, 4, { label: () => `${call}, number of outputs` });
        outputs.forEach((value, at) => {
          const word = output.width > 1 ? `, word ${output.labels?.[at % output.width] ?? at % output.width}` : '';
          writer.expect(value, outputBytes, {
            label: () => `${where}, output sample ${given + Math.floor(at / output.width)}${word}`,
            signed: true,
          });
        });
        writer.expect(1, 1, { label: () => call, names: INTACT });
        taken += count;
        given += outputs.length / output.width;
      }
    }
  };
}

function sideRig(test: StreamTest, target: Target): Rig {
  const name = libraryName(test.plan, test.side);
  const callSize = largestCall(test.plan, test.side, (target.ram ?? 2 ** 20) / 6);
  return {
    library: `${name}.c`,
    main: rigProgram('stream', name, target, { callSize }),
    script: streamScript(test, callSize),
  };
}

/** One rig per side. The receiving side is fed what the model of the node sends. */
export async function streamRigs(
  plan: StreamPlan,
  { target, modelSource, vectors, hostile, seed }: RigRequest,
): Promise<Rig[]> {
  const model = await loadModel(plan, modelSource);
  return sidesOf(plan).map((side) => {
    if (side === 'node') return sideRig({ plan, side, model, vectors, seed }, target);
    const sent = vectors.map(({ name, input }) => ({ name, input: model.createModel().process(input) }));
    const arbitrary = hostile ? standardVectors(portsOf(plan, side).input, 16, 64, seed) : [];
    return sideRig({ plan, side, model, vectors: [...sent, ...arbitrary], seed }, target);
  });
}
