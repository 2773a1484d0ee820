import { expect, test } from "vitest";
import { dbFromPower } from "../../src/common/units.js";
import { at, correlation, errorDb, noise, ones, power, signal, tone, turn, zeros } from "../dsp/signals.js";
import { drain, emulatorOf, RATE, through } from "./support.js";

test.each([
  [2, 20],
  [1.25, -11],
  [64, 0],
])(
  "at %d samples a chip and %d dB, the noise in one chip rate is the signal's power over the SNR",
  (perChip, snr) => {
    const options = {
      chipRateHz: RATE / perChip,
      signalPower: 0.04,
      outputs: [{ antennas: 2, gainDb: -10 }],
    };
    const emulator = emulatorOf({ channel: "awgn", snr }, options);
    emulator.write(0, [zeros(200_000)], 200_000);
    const [a, b] = drain(emulator, 200_000, 0, 2);
    for (const y of [a, b])
      expect(Math.abs(dbFromPower(0.04 / (power(y) / perChip)) - snr)).toBeLessThan(0.04);
    expect(correlation(a, b).size / power(a)).toBeLessThan(0.01);
    expect(correlation(a, a, 1).size / power(a)).toBeLessThan(0.01);
  },
);

test("gain scales signal and noise alike", () => {
  const plain = through(emulatorOf({ channel: "awgn" }), ones(999));
  const y = through(emulatorOf({ channel: "awgn", gain: -40 }), ones(999));
  expect(errorDb(y, (n) => at(plain, n).map((value) => value / 100))).toBeLessThan(-170);
});

test("a positive cfo moves the signal up, and drift moves the cfo", () => {
  const y = through(emulatorOf({ cfo: 61e3, drift: -1e6 }), ones(100_000));
  expect(errorDb(y, (n) => turn(61e3 * (n / RATE) - 0.5e6 * (n / RATE) ** 2))).toBeLessThan(-80);
});

test("phase noise is a random walk with a Lorentzian line of the given width", () => {
  const y = through(emulatorOf({ phaseNoise: 2e4 }), ones(1e6));
  expect(power(y)).toBeCloseTo(1, 5);
  for (const lag of [1, 30, 120, 400])
    expect(Math.abs(correlation(y, y, lag).re - Math.exp((-Math.PI * 2e4 * lag) / RATE))).toBeLessThan(0.03);
  expect((1 - correlation(y, y, 1).re) / (1 - Math.exp((-Math.PI * 2e4) / RATE))).toBeCloseTo(1, 2);
});

test("a station's antennas share its phase noise", () => {
  const emulator = emulatorOf({ phaseNoise: 2e4 }, { outputs: [{ antennas: 2 }] });
  emulator.write(0, [ones(5000)], 5000);
  const [a, b] = drain(emulator, 5000, 0, 2);
  expect(correlation(a, b).re).toBeCloseTo(1, 5);
});

test("0.5 dB and 3° of imbalance give the textbook image, and DC follows the gain", () => {
  const y = through(
    emulatorOf({ iqGain: 0.5, iqPhase: 3, dc: 0.05, dcPhase: 90, gain: -6 }),
    tone(1000, 0.1),
  );
  const g = 10 ** (0.5 / 20);
  const cross = 2 * g * Math.cos((3 * Math.PI) / 180);
  const image = correlation(y, tone(1000, -0.1)).size / correlation(y, tone(1000, 0.1)).size;
  expect(dbFromPower(image ** 2)).toBeCloseTo(dbFromPower((1 - cross + g * g) / (1 + cross + g * g)), 3);
  expect(correlation(y, ones(1000))).toMatchObject({ re: expect.closeTo(0, 6), im: expect.closeTo(0.05, 6) });
});

test.each([0.5, 2, 100])("the amplifier follows Rapp's curve with p = %d, over 160 dB", (smoothness) => {
  const size = (n: number) => (n === 0 ? 0 : 10 ** ((n - 100) / 20));
  const x = signal(161, (n) => turn(n / 7, size(n)));
  const y = through(emulatorOf({ backoff: 6, smoothness }, { signalPower: 0.04 }), x);
  const saturation = 0.2 * 10 ** (6 / 20);
  for (let n = 0; n < 161; n++) {
    const [small, large] = [size(n), saturation].sort((a, b) => a - b);
    const expected = small / (1 + (small / large) ** (2 * smoothness)) ** (0.5 / smoothness);
    const [re, im] = turn(n / 7, expected);
    expect(Math.hypot(y.re[n] - re, y.im[n] - im)).toBeLessThanOrEqual(2e-5 * expected);
  }
});

test("the converter rounds to two's-complement codes, and clip alone only limits", () => {
  const x = noise(1003);
  const code = (value: number) => Math.min(Math.max(Math.round(value * 128), -128), 127) / 128;
  const exact = Number.NEGATIVE_INFINITY;
  expect(errorDb(through(emulatorOf({ bits: 8 }), x), (n) => at(x, n).map(code))).toBe(exact);
  const wide = through(emulatorOf({ bits: 8, clip: 2 }), x);
  expect(errorDb(wide, (n) => at(x, n).map((value) => 2 * code(value / 2)))).toBe(exact);
  const clipped = through(emulatorOf({ clip: 0.5 }), x);
  expect(errorDb(clipped, (n) => at(x, n).map((value) => Math.min(Math.max(value, -0.5), 0.5)))).toBe(exact);
});

test("the tone has its power and frequency, whatever the cfo", () => {
  const y = through(
    emulatorOf({ tone: 20, toneFrequency: -1.1e6, cfo: 5e4 }, { signalPower: 0.04 }),
    zeros(5000),
  );
  expect(errorDb(y, (n) => turn((-1.1e6 * n) / RATE, 2))).toBeLessThan(-90);
});

test("samples go missing in gaps of the given length and rate", () => {
  const count = { re: new Float32Array(2e6).map((_, n) => n), im: new Float32Array(2e6) };
  const { re } = through(emulatorOf({ dropRate: 5000, dropLength: 37 }), count);
  const gaps = re.map((value, n) => value - (re[n - 1] ?? -1) - 1).filter((gap) => gap !== 0);
  expect(new Set(gaps)).toEqual(new Set([37]));
  const expected = (5000 * re.length) / RATE;
  expect(Math.abs(gaps.length - expected)).toBeLessThan(4 * Math.sqrt(expected));
});
