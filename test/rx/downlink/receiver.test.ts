// One terminal with no way back, as when it reads a recording.
import { expect, test } from "vitest";
import { Arena } from "../../../src/dsp/arena.js";
import { Random } from "../../../src/dsp/random.js";
import { energyOf } from "../../../src/dsp/vector.js";
import { setupOf } from "../../../src/frame/profiles.js";
import { ChannelPredictor } from "../../../src/rx/downlink/predictor.js";
import { Air, between, joined, signalOf } from "../../support/air.js";

const setup = setupOf("mccdma-down", { antennas: 1 });
const air = new Air(setup);
const sent = air.transmit({ frames: 6 });
const ALL = [0, 1, 2, 3, 4, 5];

test("the signal has the layout's power and stays below full scale", () => {
  const power = sent.re.reduce((sum, re, n) => sum + re ** 2 + sent.im[n] ** 2, 0) / sent.re.length;
  expect(power / air.layout.signalPower).toBeCloseTo(1, 1);
  expect(
    Math.max(...[sent.re, sent.im].map((rail) => rail.reduce((a, b) => Math.max(a, Math.abs(b))))),
  ).toBeLessThan(1);
  expect(sent.re.length).toBe(6 * air.frameSamples);
});

test.each([1.25e6, 2.048e6, 7.68e6])(
  "at %d samples a second the first frame decodes, with ±60 ppm",
  (rate) => {
    const other = new Air(setup, rate);
    const signal = joined(signalOf(777), other.transmit({ frames: 3 }));
    const heard = other.receive(other.impair(signal, { snr: 3, cfo: -55e3, ppm: -60 }));
    expect(heard).toMatchObject({
      packetsOk: 3,
      packetsFailed: 0,
      bitErrors: 0,
      events: ["locked", "runEnded"],
    });
    expect(Math.abs(heard.cfoHz + 55e3)).toBeLessThan(3);
    expect(Math.abs(heard.clockPpm + 60)).toBeLessThan(1.5);
    expect(heard.snrDb).toBeCloseTo(3, 0);
  },
);

const framesOk = (heard) =>
  heard.frames.filter(({ packetOk }) => packetOk[0]).map(({ frameNumber }) => frameNumber);

test.each([
  [
    "a cheap radio",
    { snr: 10, gain: -20, dc: 0.055, iqGain: 0.5, iqPhase: 3, bits: 8, cfo: 18e3, phaseNoise: 2 },
  ],
  ["a faint signal without noise", { channel: "clean", gain: -100 }],
  ["60 km/h", { channel: "veha", speed: 60, carrier: 915e6, snr: 20 }],
  ["a drifting carrier", { snr: 10, drift: 1000 }],
])("%s", (_, settings) => {
  expect(framesOk(air.receive(air.impair(sent, settings)))).toEqual(ALL);
});

test("how the samples are cut changes nothing", () => {
  const signal = air.impair(sent, { snr: -6, cfo: 9e3, ppm: 10 });
  const random = new Random(2);
  const cuts = Array.from({ length: 200 }, () => random.below(signal.re.length));
  expect(air.receive(signal, cuts)).toEqual(air.receive(signal));
});

test("after dropped samples, a long gap and invalid values it finds the next frame", () => {
  const at = (frames: number) => Math.round(frames * air.frameSamples);
  const gap = signalOf(650001, (n) => (n < 100 ? [Number.NaN, 1e30] : [0, 0]));
  const signal = joined(between(sent, 0, at(1.3)), between(sent, at(1.7), at(4)), gap, between(sent, at(4)));
  const heard = air.receive(signal);
  expect(framesOk(heard).filter((frame) => frame !== 1)).toEqual([0, 2, 3, 4, 5]);
  expect(heard).toMatchObject({ lockLosses: 1, invalidValues: 200 });
});

test("noise holds no frame", () => {
  expect(air.receive(air.impair(signalOf(400000), { snr: 0 })).framesDetected).toBe(0);
});

test("another codebook version shows with no way back", () => {
  const heard = new Air(setupOf("mccdma-down", { antennas: 1, codebookVersion: 2 })).receive(sent);
  expect(heard.events).toContain("setupMismatch");
  expect(heard.bits).toBe(0);
});

test("the predictor extends a slow change, and ignores a common phase and a change within the noise", () => {
  const arena = new Arena();
  /** Two antennas whose phases part by `rad`, on top of a common one. */
  const responseOf = (rad: number, common: number) => {
    const response = arena.iq(8);
    for (let n = 0; n < 8; n++) {
      const phase = common * (1 + (n % 4)) + (n < 4 ? rad : -rad);
      [response.re[n], response.im[n]] = [Math.cos(phase), Math.sin(phase)];
    }
    return response;
  };
  const predictedRad = (errorEnergy: number, follows = true) => {
    const predictor = new ChannelPredictor(arena, 2, 4, 1.5);
    predictor.predict(responseOf(0, 2), errorEnergy, false);
    predictor.predict(responseOf(0.05, 0), errorEnergy, follows);
    expect(energyOf(predictor.response, 0, 8)).toBeCloseTo(8, 0);
    return Math.atan2(predictor.response.im[1], predictor.response.re[1]);
  };
  expect(predictedRad(0)).toBeCloseTo(0.125, 2);
  expect(predictedRad(0.02)).toBeCloseTo(0.05, 5);
  expect(predictedRad(0, false)).toBeCloseTo(0.05, 5);
  arena.release();
});
