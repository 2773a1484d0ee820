import { expect, test } from "vitest";
import { ChipChannel } from "../../../src/dsp/chip-channel.js";
import { GaussianNoise } from "../../../src/dsp/noise.js";
import { Detector } from "../../../src/schemes/smrcm/detector.js";
import { layersOf } from "../../../src/schemes/smrcm/layers.js";
import { arena, power, turn } from "../../dsp/signals.js";
import { maxLogOracle } from "../../fec/oracle.js";
import { largestDifference, parametersOf, permutationsOf, sentFrame } from "./support.js";

const BLOCK_CHIPS = 50;

/** A frame through `tapsOf(block)`, which lists [re, im] by delay. */
function receivedFrame(settings, noisePower, tapsOf) {
  const parameters = parametersOf(settings);
  const sent = sentFrame(parameters);
  const tapCount = tapsOf(0).length;
  const channel = new ChipChannel(arena, {
    chipCount: sent.chips.re.length,
    blockChips: BLOCK_CHIPS,
    tapCount,
  });
  for (let at = 0; at < channel.taps.re.length; at++)
    [channel.taps.re[at], channel.taps.im[at]] = tapsOf(Math.floor(at / tapCount))[at % tapCount];
  for (let delay = 0; delay < tapCount; delay++) channel.activeDelays[channel.activeCount++] = delay;
  channel.noisePower = noisePower;
  const received = arena.iq(channel.receivedCount);
  channel.convolveOnto(sent.chips, 1, received, received);
  new GaussianNoise(arena, 3).addTo(received, 0, channel.receivedCount, noisePower);
  return { parameters, sent, channel, received, detector: new Detector(arena, parameters) };
}

const fading = (block) => [turn(block / 37, 1 + 0.8 * Math.sin(block / 3))];
const echoes = () => [turn(0.1, 0.7), turn(0.4, 0.5), [0, 0], turn(0.8, 0.5)];

/** The paper's receiver on the real signal r = g·x + n, in doubles. Yields E and the mean of W. */
function* plainDetector({ parameters, channel, received }) {
  const { spreading, schedule, receiver } = parameters;
  const tapAt = (j) => [channel.taps.re, channel.taps.im].map((rail) => rail[Math.floor(j / BLOCK_CHIPS)]);
  const g = Array.from(received.re, (_, j) => Math.hypot(...tapAt(j)));
  const r = g.map((size, j) => (tapAt(j)[0] * received.re[j] + tapAt(j)[1] * received.im[j]) / size);
  const permutations = permutationsOf(parameters);
  const layers = layersOf(parameters).map((layer, l) => ({
    ...layer,
    pi: permutations[l],
    m: g.map(() => 0),
  }));
  const meanOf = (some, j) => some.reduce((sum, { amplitude, m }) => sum + amplitude * m[j], 0);
  const varianceOf = (some, j) =>
    some.reduce((sum, { amplitude, m }) => sum + amplitude ** 2 * (1 - m[j] ** 2), 0);
  const detect = (layer) => {
    const others = layers.filter((other) => other !== layer);
    layer.L = g.map(
      (gain, j) =>
        (2 * layer.amplitude * gain * (r[j] - gain * meanOf(others, j))) /
        (gain ** 2 * varianceOf(others, j) + channel.noisePower / 2),
    );
    layer.Z = new Array(g.length / spreading).fill(0);
    for (const [j, source] of layer.pi.entries())
      layer.Z[Math.floor(source / spreading)] += (-1) ** source * layer.L[j];
  };
  const update = (layer) => {
    const { code, infoBits, Z, L, pi } = layer;
    const A = receiver === "turbo" && code ? maxLogOracle(code, infoBits, Z).coded : Z;
    layer.m = L.map((own, j) => Math.tanh(((-1) ** pi[j] * A[Math.floor(pi[j] / spreading)] - own) / 2));
  };
  for (;;) {
    if (schedule === "parallel") layers.forEach(detect);
    for (const layer of layers) {
      if (schedule === "serial") detect(layer);
      update(layer);
    }
    yield {
      means: g.map((_, j) => meanOf(layers, j)),
      variance: g.reduce((sum, _, j) => sum + varianceOf(layers, j), 0) / g.length,
    };
  }
}

// The decoder works on integers, which moves its LLRs by a few hundredths.
test.each([
  ["users=2 spreading=6", 1e-3],
  ["users=3 spreading=4 mode=usm schedule=serial lpPowerDb=-2", 1e-3],
  ["users=2 spreading=4 receiver=turbo", 0.15],
  ["users=2 spreading=4 receiver=turbo schedule=serial mode=uep constraint=3", 0.15],
])("follows the equations on one fading path: %s", (settings, tolerance) => {
  const frame = receivedFrame(settings, 6, fading);
  const { detector, received, channel } = frame;
  const oracle = plainDetector(frame);
  for (let iteration = 0; iteration < 3; iteration++) {
    detector.iterate(received, channel);
    const { means, variance } = oracle.next().value;
    expect(largestDifference(detector.softChips.re, means)).toBeLessThan(tolerance);
    expect(Math.abs(detector.softVariance - variance)).toBeLessThan(tolerance / 20);
  }
});

test("the equaliser gives on one path what the direct division gives", () => {
  const settings = "spreading=8 scrambler=qpsk pilotPower=0.2";
  const [direct, equalised] = [[turn(0.3, 0.6)], [turn(0.3, 0.6), [0, 0]]].map((taps) => {
    const { detector, received, channel } = receivedFrame(settings, 1.5, () => taps);
    for (let iteration = 0; iteration < 3; iteration++) detector.iterate(received, channel);
    return detector.softChips;
  });
  expect(largestDifference(direct.re, equalised.re)).toBeLessThan(5e-3);
});

test("on echoes, the variance that it reports is the error that it makes", () => {
  const { detector, received, channel, sent } = receivedFrame(
    "spreading=16 scrambler=qpsk pilotPower=0.1",
    10,
    echoes,
  );
  const variances = [0, 1, 2].map(() => {
    detector.iterate(received, channel);
    const [re, im] = ["re", "im"].map((rail) =>
      sent.chips[rail].map((x, j) => x - detector.softChips[rail][j]),
    );
    expect(Math.abs(power({ re, im }) / detector.softVariance - 1)).toBeLessThan(0.15);
    return detector.softVariance;
  });
  expect(variances[2]).toBeLessThan(0.7 * variances[0]);
});

test("a confirmed layer is cancelled exactly, and stays so until the next frame", () => {
  const { detector, received, channel, sent } = receivedFrame(
    "scrambler=qpsk pilotPower=0.1 lpPowerDb=2",
    200,
    echoes,
  );
  detector.iterate(received, channel);
  expect(detector.bits).not.toEqual(sent.bits);
  sent.bits.forEach((bits, slot) => {
    detector.bits[slot].set(bits);
    detector.confirm(slot);
    detector.iterate(received, channel);
  });
  expect(detector.bits).toEqual(sent.bits);
  expect(largestDifference(detector.softChips.re, sent.chips.re)).toBeLessThan(1e-4);
  expect(detector.softVariance).toBeLessThan(1e-5);
  detector.begin();
  expect(detector.softVariance).toBe(8);
  expect(power(detector.softChips)).toBeCloseTo(0.8, 5);
});

test.each([
  ["one path", () => [[1, 0]]],
  ["echoes", echoes],
])("decodes %s without noise, and shows symbols of unit power", (_, tapsOf) => {
  const { detector, received, channel, sent } = receivedFrame("scrambler=qpsk receiver=turbo", 0, tapsOf);
  for (let iteration = 0; iteration < 8; iteration++) detector.iterate(received, channel);
  expect(detector.bits).toEqual(sent.bits);
  const symbols = arena.iq(192);
  expect(detector.readSymbols(1, symbols)).toBe(192);
  expect(power(symbols)).toBeCloseTo(1, 4);
});

test.each([1, 3])("a channel of %i dead taps tells it nothing", (tapCount) => {
  const { detector, received, channel } = receivedFrame("", 1, () => new Array(tapCount).fill([0, 0]));
  detector.iterate(received, channel);
  expect(detector.softVariance).toBeCloseTo(8, 4);
});
