import { afterEach, expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { Arena } from "../../src/dsp/arena.js";
import { CHIP_MARGIN } from "../../src/dsp/chip-channel.js";
import { ChipFading } from "../../src/dsp/chip-fading.js";
import { raisedCosine } from "../../src/dsp/pulses.js";
import { Random } from "../../src/dsp/random.js";
import { fillRandomQpsk } from "../../src/dsp/sequences.js";

const arena = new Arena();
afterEach(() => arena.release());

const RATE_HZ = 1e6;
const path = (delayChips, power, steadyShare = 0, phaseRad = 0) => ({
  delaySeconds: delayChips / RATE_HZ,
  power,
  steadyShare,
  phaseRad,
});

function setUp(paths, dopplerHz, chipCount) {
  const options = { multipath: { paths, dopplerHz }, chipRateHz: RATE_HZ, chipCount, blockChips: 160 };
  const fading = new ChipFading(arena, { ...options, sinusoids: 16 });
  const chips = arena.iq(chipCount, CHIP_MARGIN);
  return { fading, known: fading.known, chips, received: arena.iq(fading.known.receivedCount) };
}

function besselJ0(x) {
  let sum = 0;
  for (let k = 0; k < 1000; k++) sum += Math.cos(x * Math.sin((Math.PI * (k + 0.5)) / 1000)) / 1000;
  return sum;
}

test("paths on whole chips are single taps", () => {
  const { known } = setUp([path(2, 0.2), path(5, 0.7), path(12, 0.1)], 0, 160);
  expect([known.tapCount, known.mainDelay]).toEqual([11, 3]);
  expect([...known.activeDelays.subarray(0, known.activeCount)]).toEqual([0, 3, 10]);
});

test("a path between chips is a raised cosine, and the strongest lies on a chip", () => {
  const { fading, known, chips, received } = setUp(
    [path(0.3, 0.36, 1, Math.PI / 2), path(1.7, 0.64, 1)],
    0,
    202,
  );
  chips.re[0] = 1;
  fading.pass(1, chips, received);
  for (let l = 0; l < known.tapCount; l++) {
    expect(received.re[l]).toBeCloseTo(l === known.mainDelay ? 0.8 : 0, 6);
    expect(Math.abs(received.im[l] - 0.6 * raisedCosine(0.22, l - known.mainDelay + 1.4))).toBeLessThan(1e-3);
    expect([known.taps.re[known.tapCount + l], known.taps.im[l]]).toEqual([received.re[l], received.im[l]]);
  }
  expect(known.activeCount).toBeGreaterThan(12);
});

test("the known taps are the true ones at each block's centre", () => {
  const { fading, known, chips, received } = setUp([path(0, 0.5), path(3.4, 0.5)], 500, 800);
  const expected = arena.iq(known.receivedCount);
  fading.pass(2, fillRandomQpsk(new Random(1), chips), received);
  known.convolveOnto(chips, 1, expected, expected);
  const error = (n) => Math.hypot(received.re[n] - expected.re[n], received.im[n] - expected.im[n]);
  for (let n = 80; n < 800; n += 160) expect(error(n)).toBeLessThan(1e-5);
  expect(error(160)).toBeGreaterThan(1e-2);
});

test("between evaluations the taps move in a straight line", () => {
  const { fading, chips, received } = setUp([path(0, 1)], 100, 320);
  chips.re.fill(1);
  fading.pass(3, chips, received);
  for (const rail of [received.re, received.im])
    for (let n = 80; n < 160; n++)
      expect(rail[n]).toBeCloseTo(rail[80] + ((rail[160] - rail[80]) * (n - 80)) / 80, 5);
});

test.each([0, 0.75])("with a steady share of %d the autocorrelation follows Jakes", (steadyShare) => {
  const [dopplerHz, trials] = [1000, 3000];
  const { fading, chips, received } = setUp([path(0, 1, steadyShare)], dopplerHz, 1280);
  chips.re.fill(1);
  const lags = [0, 150, 383, 610, 1100];
  const sums = lags.map(() => 0);
  for (let trial = 0; trial < trials; trial++) {
    fading.pass(trial, chips, received);
    for (const [i, lag] of lags.entries())
      sums[i] += received.re[0] * received.re[lag] + received.im[0] * received.im[lag];
  }
  for (const [i, lag] of lags.entries()) {
    const theory = steadyShare + (1 - steadyShare) * besselJ0((2 * Math.PI * dopplerHz * lag) / RATE_HZ);
    expect(Math.abs(sums[i] / trials - theory)).toBeLessThan(3.5 / Math.sqrt(trials));
  }
});

test("a channel that is too long is refused", () => {
  expect(() => setUp([path(0, 0.5), path(600, 0.5)], 0, 160)).toThrow(InputError);
});
