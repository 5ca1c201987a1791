// Transmultiplexers from specs, and what they do to white noise in integers.
import { audit } from '../../generator/index.ts';
import { sum, times } from '../../generator/math/numbers.ts';
import { seededRandom } from '../../generator/math/random.ts';
import { figureOf, roundTrip } from './banks.ts';
import { design } from './designs.ts';

export const muxDesign = (channels, options) =>
  design({ input: { range: [-1, 1], channels }, stages: [{ type: 'transmultiplexer', ...options }] });

export const muxFigure = async (project, label) => figureOf((await audit(project)).stages[0].figures, label);

/** Each channel's mean square error for input of unit power, through the integer transmitter and receiver. */
export async function channelErrors(project, rates, frames = 1500) {
  const width = sum(rates);
  const random = seededRandom(22);
  const input = times(frames * width, () => 2 * random.uniform() - 1);
  const output = await roundTrip(project, input);
  const delays = figureOf(project.plan.stages[0].figures, 'Delay').split(', ').map(Number);
  return rates.map((rate, i) => {
    const first = sum(rates.slice(0, i));
    const [sent, received] = [input, output].map((words) =>
      words.filter((_, at) => at % width >= first && at % width < first + rate),
    );
    return (3 * sum(received.map((value, n) => (value - (sent[n - delays[i]] ?? 0)) ** 2))) / received.length;
  });
}
