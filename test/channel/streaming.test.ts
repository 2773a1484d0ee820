import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import {
  arena,
  bytesOf,
  errorDb,
  noise,
  ones,
  part,
  power,
  signal,
  tone,
  turn,
  zeros,
} from "../dsp/signals.js";
import { drain, emulatorOf, RATE, settingsOf, through } from "./support.js";

const EVERYTHING = {
  ...{ channel: "vehb", speed: 500, cfo: -61e3, drift: 1e5, ppm: 333, delay: 3.3e-6, phaseNoise: 100 },
  ...{
    backoff: 3,
    tone: -3,
    gain: -20,
    iqGain: 1,
    iqPhase: 3,
    dc: 0.05,
    bits: 24,
    dropRate: 3000,
    dropLength: 77,
  },
};

test("clean is a bit-exact copy, ready at once and no longer than the input", () => {
  const x = noise(5000);
  x.re[7] = -0;
  const emulator = emulatorOf({ snr: -10 });
  emulator.write(0, [x], 5000);
  expect(bytesOf(drain(emulator, 6000)[0])).toEqual(bytesOf(x));
  emulator.end();
  expect(drain(emulator, 10)[0].re.length).toBe(0);
});

test.each([
  ["every impairment", EVERYTHING],
  ["fast fading", { channel: "rician", speed: 1000, carrier: 1e11 }],
  ["no noise", { taps: "0:0,310ns:-1", cfo: 1e4 }],
  ["noise alone", { channel: "awgn" }],
])("%s, 2 by 2 stations: no cut of writes and reads changes a bit", (_, values) => {
  const inputs = [
    { antennas: 2 },
    { antennas: 1, clockPpm: -900, cfoHz: 5e3, delaySeconds: 1e-5, gainDb: -3 },
  ];
  const outputs = [{ antennas: 1 }, { antennas: 2, clockPpm: 40 }];
  const sent = [[noise(5000, 1), noise(5000, 2)], [noise(4500)]];
  // Silence is skipped, by the chunk and by the segment, which must not show either.
  for (const { re, im } of sent.flat()) for (const rail of [re, im]) rail.fill(0, 900, 3300);
  const run = (steps: [number, number][]) => {
    const emulator = emulatorOf(values, { inputs, outputs, maxBlockSamples: 64 });
    const received = outputs.map(({ antennas }) => Array.from({ length: antennas }, () => zeros(6000)));
    const at = [0, 0, 0, 0];
    const step = (port: number, count: number) => {
      const block = [...sent, ...received][port].map((x) => part(x, at[port], at[port] + count));
      const { length } = block[0].re;
      if (port < 2) emulator.write(port, block, length);
      at[port] += port < 2 ? length : emulator.read(port - 2, block, length);
    };
    for (const [port, count] of steps) step(port, count);
    for (const port of [0, 1]) step(port, 6000);
    emulator.end();
    for (const port of [2, 3]) step(port, 6000);
    arena.release();
    return { at, samples: received.flat().map(bytesOf) };
  };
  const whole = run([]);
  expect(whole.at[2]).toBeGreaterThan(4000);
  const anyStep = fc.tuple(fc.nat(3), fc.oneof(fc.nat(20), fc.nat(700)));
  const anySteps = fc.array(anyStep, { maxLength: 150, size: "max" });
  fc.assert(
    fc.property(anySteps, (steps) => void expect(run(steps)).toEqual(whole)),
    { numRuns: 40 },
  );
});

test("the seed alone decides the output, and reset equals a new emulator", () => {
  const x = noise(3000);
  const used = emulatorOf({ ...EVERYTHING, speed: 3, drift: -5 }, { seed: 2 });
  used.write(0, [x], 3000);
  drain(used, 1234);
  used.update(settingsOf(EVERYTHING));
  used.reset(2);
  const other = bytesOf(through(used, x));
  expect(other).toEqual(bytesOf(through(emulatorOf(EVERYTHING, { seed: 2 }), x)));
  used.reset(1);
  const again = bytesOf(through(used, x));
  expect(again).toEqual(bytesOf(through(emulatorOf(EVERYTHING), x)));
  expect(again).not.toEqual(other);
});

test("the end flushes the longest path", () => {
  const x = signal(100, (n) => [n === 99 ? 1 : 0, 0]);
  const y = through(emulatorOf({ taps: "0:0:steady,100us:0:steady", delay: 50 / RATE }), x);
  expect(y.re.length).toBe(100 + 50 + 768);
  expect(y.re[149]).toBeCloseTo(Math.SQRT1_2, 6);
  expect(y.re.at(-1)).toBeCloseTo(Math.SQRT1_2, 6);
});

test("the end gives what further zeros would have given, and leaves nothing out", () => {
  const values = { taps: "0:0,2.51us:0", ppm: 50 };
  const x = noise(300);
  const padded = through(
    emulatorOf(values),
    signal(600, (n) => (n < 300 ? [x.re[n], x.im[n]] : [0, 0])),
  );
  const y = through(emulatorOf(values), x);
  expect(bytesOf(y)).toEqual(bytesOf(part(padded, 0, y.re.length)));
  expect(power(part(padded, y.re.length))).toBe(0);
});

test("an update with the same settings changes no bit", () => {
  const x = noise(4000);
  const values = { ...EVERYTHING, backoff: 100 };
  const whole = through(emulatorOf(values), x);
  const emulator = emulatorOf(values);
  emulator.write(0, [x], 4000);
  drain(emulator, 1001);
  emulator.update(settingsOf(values));
  expect(bytesOf(drain(emulator, 2000)[0])).toEqual(bytesOf(part(whole, 1001, 3001)));
});

test("live changes of cfo and ppm keep phase and time", () => {
  const emulator = emulatorOf({});
  emulator.write(0, [tone(5000, 0.1)], 5000);
  let time = 0;
  let cycles = 0;
  for (const [cfo, ppm] of [
    [0, 0],
    [12_345, 700],
    [-50e3, -300],
    [0, 0],
  ]) {
    emulator.update(settingsOf({ cfo, ppm }));
    const step = 1 + ppm * 1e-6;
    const [y] = drain(emulator, 999);
    expect(errorDb(y, (n) => turn(0.1 * (time + n * step) + cycles + (n * cfo) / RATE))).toBeLessThan(-55);
    time += 999 * step;
    cycles += (999 * cfo) / RATE;
  }
});

test("a live change of speed keeps the fading where it is", () => {
  const emulator = emulatorOf({ taps: "0:0", speed: 300 });
  emulator.write(0, [ones(60_000)], 60_000);
  const [before] = drain(emulator, 50_001);
  emulator.update(settingsOf({ taps: "0:0", speed: 0 }));
  const last = [before.re[50_000], before.im[50_000]];
  expect(errorDb(drain(emulator, 9000)[0], () => last)).toBeLessThan(-55);
});

test("a live change to longer paths finds the echoes of what was already read", () => {
  const x = noise(20_000);
  const values = { taps: "0:0:steady,20us:-3:steady" };
  const emulator = emulatorOf({}, { maxBlockSamples: 100 });
  for (let at = 0; at < 10_000; at += 100) {
    emulator.write(0, [part(x, at)], 100);
    drain(emulator, 100);
  }
  emulator.update(settingsOf(values));
  expect(bytesOf(through(emulator, part(x, 10_000)))).toEqual(
    bytesOf(part(through(emulatorOf(values), x), 10_000)),
  );
});

test.each([2 ** 31, 2 ** 32, 2 ** 40])("time stays exact across sample %d", (edge) => {
  const values = { taps: "0:0,310ns:-1", speed: 500 };
  const early = through(emulatorOf(values, { firstSample: edge - 3000 }), ones(9000));
  const late = through(emulatorOf(values, { firstSample: edge + 1000 }), ones(5000));
  expect(bytesOf(part(early, 4100))).toEqual(bytesOf(part(late, 100)));
  expect(errorDb(early, (n) => [early.re[n - 1], early.im[n - 1]], 100, 8900)).toBeLessThan(-55);

  const clocks = { ppm: 33, cfo: 1e4, delay: 1e-7 };
  const x = noise(6000);
  const y = through(emulatorOf(clocks, { firstSample: edge - 3000 }), x);
  expect(bytesOf(y)).toEqual(bytesOf(through(emulatorOf(clocks), x)));
});

test("misuse is refused, and refused settings change nothing", () => {
  const emulator = emulatorOf({});
  expect(() => emulator.update(settingsOf({ cfo: 4e6, gain: 6 }))).toThrow(InputError);
  expect(() => emulator.update(settingsOf({ tone: 0, toneFrequency: -4e6 }))).toThrow(/half the sample rate/);
  expect(() => emulator.write(1, [ones(4)], 4)).toThrow(/no station/);
  expect(() => emulator.read(0, [ones(4), ones(4)], 4)).toThrow(/has 1 antennas/);
  expect(() => emulator.write(0, [ones(4)], 5)).toThrow(/too short/);
  expect(bytesOf(through(emulator, ones(4)))).toEqual(bytesOf(ones(4)));
  expect(() => emulator.write(0, [ones(4)], 4)).toThrow(/has ended/);
  expect(() => emulatorOf({}, { inputs: [{ antennas: 0 }] })).toThrow(/antennas/);
  expect(() => emulatorOf({}, { signalPower: Number.NaN })).toThrow(/signalPower/);

  const unread = emulatorOf({});
  const block = ones(2 ** 20);
  expect(() => {
    for (let i = 0; i < 4; i++) unread.write(0, [block], 2 ** 20);
  }).toThrow(/is full/);
});
