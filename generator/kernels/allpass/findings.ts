/** What the audit shows of a stage that starts with an allpass chain. */
import { reconstructionOf, responsesOf } from '../../analysis/bank.ts';
import { Flow, type NodeId } from '../../analysis/flow.ts';
import { bandChart, reconstructionFigures } from '../bank-findings.ts';
import type { Findings } from '../findings.ts';
import type { FindingsContext } from '../kernel.ts';
import { polyphase } from '../polyphase/kernel.ts';
import type { PolyphaseBlock } from '../polyphase/model.ts';
import type { AllpassAnalysisDesign } from './analysis.ts';
import { addSection, timingOf } from './chain.ts';
import { type AllpassSynthesisBlock, rowStarts } from './model.ts';
import { allpassSynthesis } from './synthesis.ts';

const newFlow = (): Flow => Flow.from(1, { min: -1, max: 1 });

function targetResponse({ warp, sections }: NonNullable<AllpassAnalysisDesign['target']>): number[] {
  const flow = newFlow();
  let node = flow.inputs[0];
  for (let k = 0; k < sections; k++) node = addSection(flow, node, { warp });
  return responsesOf(flow, node)[0];
}

/** `analyse` adds one channel of the integer analysis. Whatever the stage does to the bands on the way is left out. */
export function bankFindings(
  { bands, target }: AllpassAnalysisDesign,
  analyse: (flow: Flow) => NodeId[],
  { rate, stageBlocks = [] }: FindingsContext,
): Findings {
  const flow = newFlow();
  const filters = stageBlocks.filter((block): block is PolyphaseBlock => block.kernel === 'polyphase');
  const mixing = filters.filter((block) => block.spread === 1);
  const frame = mixing.reduce((words, block) => polyphase.flow(block, flow, words), analyse(flow));
  const starts = rowStarts(timingOf(bands));
  let row = 0;
  const nextRow = (): number[] => responsesOf(flow, frame[starts[++row] - 1])[0];
  const responses = bands.map(({ complex }, band) => ({
    label: `band ${band}`,
    re: nextRow(),
    im: complex ? nextRow() : undefined,
  }));
  const charts = [bandChart('Bands of the rounded taps', responses, rate)];

  const chain = stageBlocks.find((block): block is AllpassSynthesisBlock => block.kernel === 'allpass-synthesis');
  const filter = filters.find((block) => block.spread > 1);
  const outputs = chain ? allpassSynthesis.flow(chain, flow, frame) : filter && polyphase.flow(filter, flow, frame);
  if (!outputs || !target) return { charts };
  const whole = reconstructionOf(responsesOf(flow, outputs[0], { aligned: true }), targetResponse(target));
  charts.push(bandChart('Analysis and synthesis together', [{ label: 'without aliasing', re: whole.steady }], rate));
  return { figures: reconstructionFigures(whole), charts };
}
