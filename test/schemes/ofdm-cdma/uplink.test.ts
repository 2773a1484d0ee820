import { afterEach, describe, expect, test } from "vitest";
import { Arena } from "../../../src/dsp/arena.js";
import { GaussianNoise } from "../../../src/dsp/noise.js";
import { Mulberry32, Random } from "../../../src/dsp/random.js";
import { scaleIq } from "../../../src/dsp/vector.js";
import { UplinkFading } from "../../../src/schemes/ofdm-cdma/fading.js";
import { ofdmCdma } from "../../../src/schemes/ofdm-cdma/index.js";
import { CODE } from "../../../src/schemes/ofdm-cdma/parameters.js";
import { plainEncode } from "../../fec/oracle.js";

const arena = new Arena();
afterEach(() => arena.release());

const FRAME = 0xfedcba98;

/** A frame on a block-fading channel. `gainOf` gives each user's amplitude; 0 is silence. */
function frameOf(keys, noisePower, gainOf = (_user) => 1) {
  const parameters = ofdmCdma.parameters.parse({
    infoBits: 61,
    fading: "block",
    variance: "residual",
    ...keys,
  });
  const fading = new UplinkFading(arena, parameters);
  const channel = fading.known;
  const received = arena.iq(channel.symbols * 64);
  fading.draw(1);
  const modulators = Array.from({ length: parameters.users }, (_, user) => {
    const modulator = ofdmCdma.uplink.createModulator(arena, parameters, user);
    new Random(user).bits(modulator.bits);
    modulator.modulate(FRAME, 0);
    scaleIq(channel.response, 64 * user, gainOf(user), channel.response, 64 * user, 64);
    fading.superpose(user, modulator.grid.re, received);
    return modulator;
  });
  channel.noisePower = noisePower;
  new GaussianNoise(arena, 2).addTo(received, 0, received.re.length, noisePower);
  const detector = ofdmCdma.uplink.createDetector(arena, parameters);
  const detect = (frameNumber = FRAME) => {
    detector.begin(frameNumber);
    for (let pass = 0; pass < detector.maxIterations; pass++) detector.iterate(received, channel);
  };
  const wrongUsers = () =>
    modulators.flatMap(({ bits }, user) => (bits.join() === detector.bits[user].join() ? [] : [user]));
  return { modulators, detector, channel, received, detect, wrongUsers };
}

test("the cells are the code word times the long code of the air format", () => {
  const { bits, grid } = frameOf({ users: 3 }, 0).modulators[2];
  const keys = new Mulberry32(FRAME);
  const generator = new Mulberry32([0, 1, 2].map(() => keys.nextWord())[2]);
  const coded = plainEncode(CODE, bits);
  const chips = coded.map(() => generator.nextWord().toString(2).padStart(32, "0")).join("");
  const cells = Float32Array.from(
    chips,
    (chip, n) => (1 - 2 * (Number(chip) ^ coded[2 * (n >> 6) + (n & 1)])) / Math.sqrt(32),
  );
  expect(grid.re).toEqual(cells);
  expect(grid.im.some(Boolean)).toBe(false);
});

describe.each(["sud", "zf", "mmse", "pic", "mmse-pic", "wlmmse", "wlmmse-pic", "wl-turbo"])(
  "%s",
  (receiver) => {
    test.each([1e-5, 1, 1e5])("decodes at a scale of %d, and without noise", (gain) => {
      for (const noisePower of [0.02 * gain ** 2, 0]) {
        const { detect, wrongUsers } = frameOf({ receiver, users: 5 }, noisePower, () => gain);
        detect();
        expect(wrongUsers()).toEqual([]);
      }
    });

    test("leaves an absent user out, whatever its channel holds", () => {
      const { detector, channel, detect, wrongUsers } = frameOf({ receiver, users: 5 }, 0.02, (user) =>
        Number(user !== 1),
      );
      channel.response.re.fill(Number.NaN, 64, 128);
      detector.present[1] = 0;
      detect();
      expect(wrongUsers()).toEqual([1]);
      const grid = arena.iq(channel.symbols * 64);
      expect(detector.readSoftGrid(1, grid)).toBe(0);
      expect(grid.re.some(Boolean)).toBe(false);
    });

    test("stays finite on a singular matrix, and forgets a frame of NaN", () => {
      const { detector, channel, received, detect } = frameOf({ receiver, users: 12 }, 0.01);
      const [samples, response] = [received.re.slice(), channel.response.re.slice()];
      const grid = arena.iq(samples.length);
      const spoilers = [
        () => channel.response.re.fill(Number.NaN),
        () => received.re.fill(Infinity),
        () => channel.response.re.set(response.map((value, n) => (n % 64 < 2 ? value : 0))),
      ];
      detect();
      const clean = detector.bits.join();
      channel.noisePower = 0;
      const imaginary = channel.response.im.slice();
      channel.response.im.fill(0);
      for (const spoil of spoilers) {
        spoil();
        detect();
        expect(detector.readSoftGrid(0, grid)).toBeGreaterThanOrEqual(0);
        expect(grid.re.every(Number.isFinite)).toBe(true);
        received.re.set(samples);
        channel.response.re.set(response);
      }
      channel.response.im.set(imaginary);
      channel.noisePower = 0.01;
      detect();
      expect(detector.bits.join()).toBe(clean);
    });
  },
);

describe.each(["pic", "wlmmse-pic", "wl-turbo"])("%s", (receiver) => {
  test("separates 16 users that lie 20 dB apart, given the right frame number", () => {
    const { detect, wrongUsers } = frameOf({ receiver }, 0.05, (user) => 10 ** (user / 15));
    detect();
    expect(wrongUsers()).toEqual([]);
    detect(FRAME + 1);
    expect(wrongUsers()).toHaveLength(16);
  });

  test("keeps a confirmed user's bits, and cancels them exactly", () => {
    const { modulators, detector, channel, received, wrongUsers } = frameOf(
      { receiver, users: 2 },
      0.01,
      (user) => (user === 0 ? 300 : 1),
    );
    const grid = arena.iq(received.re.length);
    detector.begin(FRAME);
    expect(detector.readSoftGrid(0, grid)).toBe(1 / 32);
    detector.bits[0].set(modulators[0].bits);
    detector.confirm(0);
    detector.iterate(received, channel);
    expect(wrongUsers()).toEqual([]);
    expect(detector.readSoftGrid(0, grid)).toBe(0);
    expect(grid.re).toEqual(modulators[0].grid.re);
    expect(detector.readSymbols(1, grid)).toBe(2 * channel.symbols);
    expect(
      grid.re.subarray(0, 2 * channel.symbols).every((value) => Math.abs(Math.abs(value) - 1) < 0.6),
    ).toBe(true);

    detector.confirm(1);
    received.re.fill(0);
    detector.iterate(received, channel);
    expect(wrongUsers()).toEqual([]);
  });
});
