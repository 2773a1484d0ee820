import { expect, test } from "vitest";
import { multipathOf } from "../../src/channel/settings.js";
import { dbFromPower, dopplerHz } from "../../src/common/units.js";
import {
  at,
  conjugate,
  correlation,
  errorDb,
  ones,
  power,
  signal,
  sum,
  times,
  tone,
  turn,
} from "../dsp/signals.js";
import { drain, emulatorOf, RATE, settingsOf, through } from "./support.js";

const besselJ0 = (x: number) =>
  sum(500, (k) => [Math.cos(x * Math.sin((Math.PI * (k + 0.5)) / 500)), 0])[0] / 500;

// Tones across the band stand for the signal; a root-raised cosine is 3 dB down at 0.5 and ends at 0.61.
test.each([
  [1.25, 0.59],
  [1.5, 0.61],
  [2, 0.61],
  [5.2083, 0.61],
  [64, 0.61],
])("at %d samples a chip, delay and clock are true to −50 dB up to %d chip rates", (perChip, edge) => {
  const options = { chipRateHz: RATE / perChip };
  for (const share of [-1, -0.6, 0, 0.3, 0.9, 1]) {
    const frequency = (share * edge) / perChip;
    const x = tone(1500, frequency);
    for (const [delay, ppm] of [
      [0.5, 0],
      [7.13, 0],
      [0.999, 0],
      [0, 2000],
      [3.4, -2000],
    ]) {
      const y = through(emulatorOf({ delay: delay / RATE, ppm }, options), x);
      const expected = (n: number) => turn(frequency * (n * (1 + ppm * 1e-6) - delay));
      expect(errorDb(y, expected, 200, 1300)).toBeLessThan(-50);
    }
  }
});

test("a fast transmitter gives fewer samples", () => {
  for (const ppm of [1000, -1000]) {
    const y = through(emulatorOf({ ppm }), ones(100_000));
    expect(
      Math.abs(y.re.findLastIndex((value) => value > 0.5) + 1 - 100_000 / (1 + ppm * 1e-6)),
    ).toBeLessThan(1);
  }
});

test("steady taps have the delays, powers and phases that were typed", () => {
  const y = through(emulatorOf({ taps: "0:0:steady,310ns:-6.0206:steady:90" }), tone(500, 0.2));
  const response = sum(2, (p) => turn(p * (0.25 - 0.2 * 310e-9 * RATE), 0.5 ** p / Math.sqrt(1.25)));
  expect(errorDb(y, (n) => times(response, turn(0.2 * n)), 20, 480)).toBeLessThan(-60);
});

test("fading output is the sum of the paths that `response` reports", () => {
  const emulator = emulatorOf({ channel: "veha", speed: 500, snr: 150 });
  emulator.write(0, [tone(50_000, -0.27)], 50_000);
  for (let n = 1234; n < 45_000; n += 1235) {
    drain(emulator, 1234);
    const paths = emulator.response();
    const expected = sum(6, (p) =>
      times([paths[p].re, paths[p].im], turn(-0.27 * (n - paths[p].delaySeconds * RATE))),
    );
    expect(errorDb(drain(emulator, 1)[0], () => expected)).toBeLessThan(-50);
  }
});

test.each(["peda", "pedb", "veha", "vehb"])(
  "%s: one long run gives each tap its power, independently",
  (channel) => {
    // At 100 Msps every delay is whole, so each echo of an impulse is one path's gain.
    const values = { channel, speed: 1000, carrier: 1e11, snr: 150 };
    const { paths } = multipathOf(settingsOf(values));
    const period = Math.round((paths.at(-1)?.delaySeconds ?? 0) * 1e8) + 1;
    const impulses = Math.floor(2e6 / period);
    const x = {
      re: new Float32Array(2e6).map((_, n) => (n % period === 0 ? 1 : 0)),
      im: new Float32Array(2e6),
    };
    const y = through(emulatorOf(values, { sampleRateHz: 1e8 }), x);
    const gains = paths.map(({ delaySeconds }) =>
      signal(impulses, (k) => at(y, k * period + Math.round(delaySeconds * 1e8))),
    );
    for (const [p, gain] of gains.entries()) {
      expect(Math.abs(dbFromPower(power(gain) / paths[p].power))).toBeLessThan(0.5);
      if (p > 0)
        expect(correlation(gain, gains[0]).size / Math.sqrt(power(gain) * power(gains[0]))).toBeLessThan(
          0.15,
        );
    }
  },
);

test.each([1, 2, 3])("seed %d: one long run has unit power and the autocorrelation J₀(2π·fd·τ)", (seed) => {
  const sampleRateHz = 20 * dopplerHz(120, 2e9);
  const h = through(emulatorOf({ taps: "0:0", speed: 120 }, { sampleRateHz, seed }), ones(100_000));
  expect(Math.abs(power(h) - 1)).toBeLessThan(0.02);
  for (const lag of [1, 3, 5, 8, 12, 17, 22, 40, 100]) {
    const { re, im } = correlation(h, h, lag);
    expect(Math.abs(re - besselJ0((2 * Math.PI * lag) / 20))).toBeLessThan(0.03);
    expect(Math.abs(im)).toBeLessThan(0.05);
  }
});

/** The gain at two moments, for each of many seeds. */
function draws(values: object, count: number, lag: number) {
  const emulator = emulatorOf({ snr: 150, ...values }, { sampleRateHz: 1e4 });
  const x = ones(lag + 1);
  return Array.from({ length: count }, (_, seed) => {
    emulator.reset(seed);
    emulator.write(0, [x], lag + 1);
    const [y] = drain(emulator, lag + 1);
    return [at(y, 0), at(y, lag)];
  });
}

test("over seeds, speed 0 is a constant Rayleigh draw", () => {
  const count = 20_000;
  const gains = draws({ channel: "rayleigh", speed: 0 }, count, 1);
  const powers = gains.map(([[re, im]]) => re * re + im * im);
  for (const level of [0.01, 0.1, 1, 3]) {
    const share = 1 - Math.exp(-level);
    const below = powers.filter((value) => value < level).length;
    expect(Math.abs(below - count * share)).toBeLessThan(4 * Math.sqrt(count * share * (1 - share)));
  }
  expect(Math.hypot(...sum(count, (k) => times(gains[k][0], gains[k][0]))) / count).toBeLessThan(0.04);
  const y = through(emulatorOf({ taps: "0:0", speed: 0 }), ones(10_000));
  expect(errorDb(y, () => at(y, 0))).toBe(Number.NEGATIVE_INFINITY);
});

test("over seeds, the autocorrelation is J₀ too", () => {
  const gains = draws({ channel: "rayleigh", speed: 60 }, 5000, 55);
  const [re] = sum(5000, (k) => times(gains[k][1], conjugate(gains[k][0])));
  expect(Math.abs(re / 5000 - besselJ0(2 * Math.PI * dopplerHz(60, 2e9) * 55e-4))).toBeLessThan(0.045);
});

test("rician has K times as much steady power as fading power", () => {
  const gains = draws({ channel: "rician", ricianK: 10 * Math.log10(3) }, 5000, 0);
  const h = signal(5000, (k) => gains[k][0]);
  expect(Math.abs(correlation(h, ones(5000)).re - Math.sqrt(0.75))).toBeLessThan(0.02);
  expect(Math.abs(power(h) - 1)).toBeLessThan(0.04);
});

test("each antenna pair fades on its own", () => {
  const stations = [{ antennas: 2 }, { antennas: 1 }];
  const gains = [0, 1, 2].flatMap((sending) => {
    const emulator = emulatorOf(
      { taps: "0:0", speed: 120 },
      { sampleRateHz: 2e4, inputs: stations, outputs: stations },
    );
    const x = [0, 1, 2].map((antenna) => signal(60_000, () => [antenna === sending ? 1 : 0, 0]));
    emulator.write(0, x.slice(0, 2), 60_000);
    emulator.write(1, x.slice(2), 60_000);
    return [...drain(emulator, 60_000, 0, 2), ...drain(emulator, 60_000, 1)];
  });
  expect(gains.length).toBe(9);
  for (const [i, gain] of gains.entries()) {
    expect(Math.abs(power(gain) - 1)).toBeLessThan(0.1);
    for (const other of gains.slice(0, i)) expect(correlation(gain, other).size).toBeLessThan(0.2);
  }
});

test("each station has its own oscillator, clock, distance and level, on top of the common ones", () => {
  const inputs = [
    { antennas: 1, cfoHz: 9e3, clockPpm: 200, delaySeconds: 1e-6, gainDb: -6 },
    { antennas: 1, cfoHz: -4e3, clockPpm: -100, delaySeconds: 0, gainDb: 0 },
  ];
  const outputs = [{ antennas: 2, cfoHz: 2e3, clockPpm: 70, delaySeconds: 3e-7, gainDb: -2 }, inputs[1]];
  const emulator = emulatorOf({ cfo: 500, ppm: 30, delay: 2e-7 }, { inputs, outputs });
  const frequencies = [0.11, -0.23];
  emulator.write(0, [tone(8000, frequencies[0])], 8000);
  expect(drain(emulator, 10, 1)[0].re.length).toBe(0);
  expect([emulator.backlog(0), emulator.backlog(1)]).toEqual([8000, 0]);
  emulator.write(1, [tone(8000, frequencies[1])], 8000);
  for (const [output, to] of outputs.entries()) {
    const expected = (n: number) =>
      sum(2, (input) => {
        const from = inputs[input];
        const sent = (n * (1 + 30e-6) * (1 + from.clockPpm * 1e-6)) / (1 + to.clockPpm * 1e-6);
        const time = sent - (2e-7 + from.delaySeconds + to.delaySeconds) * RATE;
        const carrier = (n * (500 + from.cfoHz - to.cfoHz)) / RATE;
        return turn(frequencies[input] * time + carrier, 10 ** ((from.gainDb + to.gainDb) / 20));
      });
    for (const y of drain(emulator, 9000, output, to.antennas)) {
      expect(y.re.length).toBeGreaterThan(7970);
      expect(errorDb(y, expected, 40)).toBeLessThan(-53);
    }
  }
});
