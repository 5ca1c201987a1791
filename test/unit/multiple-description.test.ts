import { beforeAll, describe, expect, it } from 'vitest';
import { audit } from '../../generator/index.ts';
import { describedDesign, signal } from '../support/bank-specs.ts';
import { delayed, figureOf, overLossyLink, received, snr } from '../support/banks.ts';
import { packetsOf } from '../support/coders.ts';
import { expectVerified, expectWithinBound } from '../support/designs.ts';

describe('multiple-description', () => {
  let project;
  let packets;
  let whole;
  beforeAll(async () => {
    project = await describedDesign({ loss: [0.3, 0], length: 3 });
    packets = await packetsOf(project, signal);
    whole = await received(project, packets);
  });

  it('gives the predicted quality with and without a description', async () => {
    const [{ figures }] = (await audit(project, { target: 'host' })).stages;
    const wanted = delayed(signal, figureOf(figures, 'Delay'));
    const half = await received(project, packets, (at) => at % 2 === 1);
    expect(Math.abs(snr(wanted, whole) - figureOf(figures, 'Predicted signal to noise, nothing'))).toBeLessThan(1.5);
    expect(Math.abs(snr(wanted, half) - figureOf(figures, 'Predicted signal to noise, description 1'))).toBeLessThan(
      0.5,
    );
    expect(figureOf(figures, 'Reconstruction error')).toBeLessThan(-70);
  });

  it('beats even-odd splitting on unequal links', async () => {
    const [tuned, plain] = await Promise.all(
      [project, await describedDesign({ bank: 'even-odd' })].map((each) => overLossyLink(each, signal, [0.3, 0])),
    );
    expect(tuned.snr).toBeGreaterThan(plain.snr + 1);
    expect(tuned.bits).toBeLessThan(plain.bits + 0.2);
  });

  it('keeps time over whole lost rounds, and recovers exactly', async () => {
    const output = await received(project, packets, (at) => at < 250 || at >= 258);
    expect(output).toHaveLength(whole.length);
    expect(output.slice(-2000)).toEqual(whole.slice(-2000));
    expect(output).not.toEqual(whole);
  });

  it('shortens a long outage, and goes on', async () => {
    const output = await received(project, packets, (at) => at < 100 || at >= 140);
    expect(output).toHaveLength(whole.length - 16 * 32);
    expect(output.slice(-2000)).toEqual(whole.slice(-2000));
  });

  it('takes a round in any order, and drops repeated and late packets', async () => {
    const shuffled = packets.flatMap((_, at) => [packets[at ^ 1], packets[at ^ 1], packets[Math.max(0, at - 4) ^ 1]]);
    expect(await received(project, shuffled)).toEqual(whole);
  });

  it('stays within its bound without loss, and the C equals the model', async () => {
    await expectWithinBound(project);
    await expectVerified(project);
  });

  it.each([
    [{ loss: [0.1] }, {}, /1 chances for 2/],
    [{ warp: -0.9 }, {}, /amplify noise by 1\d/],
    [{ bank: 'even-odd', length: 2 }, {}, /is for bank: tuned/],
    [{}, { channels: 2, samples: undefined }, /takes one channel/],
  ])('refuses %j', async (stage, input, message) => {
    await expect(describedDesign(stage, input)).rejects.toThrow(message);
  });
});
