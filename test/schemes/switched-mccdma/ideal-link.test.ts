import { expect, test } from "vitest";
import { InputError } from "../../../src/common/errors.js";
import { IdealChannel } from "../../../src/schemes/switched-mccdma/ideal-channel.js";
import { IdealFeedback } from "../../../src/schemes/switched-mccdma/ideal-feedback.js";
import { switchedMccdma } from "../../../src/schemes/switched-mccdma/index.js";
import { tapAmplitudesOf } from "../../../src/schemes/switched-mccdma/parameters.js";
import { awgnBer, rayleighMrcBer } from "../../../src/schemes/theory.js";
import { arena, bersOf, parametersOf } from "./support.js";

const ALONE = { users: 1, antennas: 1, interleaver: "comb" };
const BEAMS = { ...ALONE, antennas: 3, precoder: "mrt" };

function pathsOf(powers, dopplerHz = 0, steadyShare = 0) {
  const paths = powers.map((power, l) => ({
    delaySeconds: (l + 0.3) * 1e-6,
    power,
    steadyShare,
    phaseRad: 1,
  }));
  return { paths, dopplerHz };
}

function expectWithin(value: number, want: number, factor: number): void {
  expect(value).toBeGreaterThan(want / factor);
  expect(value).toBeLessThan(want * factor);
}

test("one user on the comb has the diversity of its taps", () => {
  const keys = { ...ALONE, link: "up", taps: 4, tapPowersDb: "0,-3" };
  const powers = tapAmplitudesOf(parametersOf(keys)).map((size) => size ** 2);
  expect(powers[3] / powers[0]).toBeCloseTo(0.501, 3);
  expectWithin(bersOf(keys, 4, 8000)[0], rayleighMrcBer(4, powers), 1.1);
});

test.each([
  ["steady", "up", pathsOf([1], 0, 1), awgnBer(4)],
  ["still", "down", pathsOf([0.6, 0.4]), rayleighMrcBer(4, [0.6, 0.4])],
  ["moving", "up", pathsOf([0.6, 0.4], 30), rayleighMrcBer(4, [0.6, 0.4])],
  ["fast", "down", pathsOf([0.6, 0.4], 500), rayleighMrcBer(4, [0.6, 0.4])],
])("a %s multipath gives the closed form, link %s", (_, link, multipath, ber) => {
  const keys = { ...ALONE, link, precoder: "none", packetSymbols: 5 };
  expectWithin(bersOf(keys, 4, 3000, multipath)[0], ber, 1.12);
});

test("a moving channel loses its correlation at the first zero of J0", () => {
  const dopplerHz = 2.405 / (2 * Math.PI * 20 * 128e-6);
  const channel = new IdealChannel(arena, parametersOf({ packetSymbols: 21 }), pathsOf([1], dopplerHz));
  const { re } = channel.truth.response;
  const correlations = [0, 0];
  for (let seed = 0; seed < 200; seed++) {
    channel.draw(seed, 1);
    for (let at = 0; at < channel.truth.startOf(1); at += 128)
      for (const [i, lag] of [10, 20].entries())
        correlations[i] += (re[at] * re[channel.truth.startOf(lag) + at]) / 2100;
  }
  expect(correlations[0]).toBeCloseTo(0.67, 1);
  expect(correlations[1]).toBeCloseTo(0, 1);
});

test("on a flat channel the beam has the gain of three antennas, a report most of it, and the open loop none", () => {
  const ber = (keys) => bersOf({ ...BEAMS, ...keys }, 0, 5000, pathsOf([1]))[0];
  const perfect = ber({});
  expectWithin(perfect, rayleighMrcBer(0, [1, 1, 1]), 1.1);
  expectWithin(ber({ csi: "tap", normBits: 3, phaseBits: 3 }), 1.15 * perfect, 1.15);
  expect(ber({ csi: "none" })).toBeGreaterThan(4 * perfect);
});

test("the code is charged for its rate: K = 7 at rate 1/2 has a BER near 5e-3 at 2 dB", () => {
  const keys = { ...ALONE, link: "up", fec: "conv12", packetSymbols: 256 };
  expectWithin(bersOf(keys, 2, 300, pathsOf([1], 0, 1))[0], 5.3e-3, 1.35);
});

test.each([
  { link: "up", users: 20, antennas: 1 },
  { link: "up", users: 24, antennas: 1, fec: "conv12", packetSymbols: 16, receiver: "wlmmse" },
  { link: "down", users: 14, antennas: 2 },
])("later stages cancel what the first leaves: %o", (keys) => {
  const bers = bersOf({ ...keys, stages: 4 }, 9, 150);
  expect(bers[0]).toBeGreaterThan(1e-3);
  expect(bers[3]).toBeLessThan(0.7 * bers[0]);
});

test("an echoed index makes damaged commands harmless", () => {
  const ber = (keys) => bersOf({ link: "up", antennas: 2, indexBits: 2, ...keys }, 4, 600)[0];
  expectWithin(ber({ feedbackBer: 0.1, protect: "crc" }), ber({}), 1.25);
  expectWithin(ber({ feedbackBer: 0.1 }), (1 - 0.9 ** 2) / 2 + ber({}), 1.2);
});

test("the check passes undamaged messages, and one in 256 of pure noise", () => {
  for (const [feedbackBer, share] of [
    [0.01, 0.99 ** 56],
    [0.5, 1 / 256],
  ]) {
    const feedback = new IdealFeedback(parametersOf({ feedbackBer, protect: "crc" }));
    const passes = Array.from({ length: 50_000 }, () => feedback.carry(new Uint8Array(48))).filter(Boolean);
    expectWithin(passes.length / 50_000, share, 1.25);
  }
});

test("a trial depends on its seed alone", () => {
  const parameters = parametersOf({ csi: "tap", indexBits: 2, rho: 0.1, feedbackBer: 0.02, protect: "crc" });
  const link = switchedMccdma.createIdealLink(arena, parameters, { seed: 1 });
  const [first, other, again] = [5, 6, 5].map((seed) => {
    link.runTrial(seed, -3);
    return [...link.bitErrors];
  });
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});

test.each([
  [{ interleaver: "block", indexBits: 7 }, /at most 6/],
  [{ interleaver: "mass", indexBits: 7 }, /candidates must be at least 128/],
  [{ codes: "walsh", users: 17 }, /at most 16/],
  [{ fec: "conv12" }, /packetSymbols must be at least 2/],
  [{ tapPowersDb: "0,x" }, /tapPowersDb must be a list/],
  [{ csi: "perfect" }, /valid here: tap, antenna, none/],
  [{ csi: "tap", interleaver: "mass" }, /only at the ideal level/],
  [{ csi: "tap", rho: 0.1 }, /rho applies only/],
  [{ link: "up" }, /needs link=down/],
])("a waveform refuses %o", (keys, message) => {
  const format = () => switchedMccdma.downlink?.format(parametersOf(keys));
  expect(format).toThrow(InputError);
  expect(format).toThrow(message);
});
