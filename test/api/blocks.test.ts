import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import {
  ConvolutionalCodec,
  createIq,
  Emulator,
  Fft,
  GaussianNoise,
  InputError,
  type Iq,
  Oscillator,
  Resampler,
  randomBits,
  TurboCodec,
} from "../../src/index.js";
import { between, joined, signalOf } from "../support/air.js";

const tone = (count: number, cycles: number) =>
  signalOf(count, (n) => [Math.cos(2 * Math.PI * cycles * n), Math.sin(2 * Math.PI * cycles * n)]);
const errorPower = (x: Iq, y: Iq, start = 0, end = x.re.length) =>
  x.re
    .slice(start, end)
    .reduce((sum, re, n) => sum + (re - y.re[start + n]) ** 2 + (x.im[start + n] - y.im[start + n]) ** 2, 0) /
  (end - start);

test("an FFT puts a tone into its bin, and leaves its input and earlier results alone", () => {
  const fft = new Fft(64);
  const x = tone(64, 5 / 64);
  const spectrum = fft.forward(x);
  const back = fft.inverse(spectrum);
  fft.dispose();
  expect(x).toEqual(tone(64, 5 / 64));
  expect(
    errorPower(
      spectrum,
      signalOf(64, (k) => [k === 5 ? 64 : 0, 0]),
    ),
  ).toBeLessThan(1e-9);
  expect(back.im[3]).toBeCloseTo(64 * x.im[3], 3);
  expect(() => fft.forward(x)).toThrow("this Fft has been disposed of");
});

test("an oscillator keeps its phase from call to call", () => {
  const oscillator = new Oscillator(1 / 128);
  const mixed = joined(oscillator.mix(tone(9001, 0)), oscillator.mix(tone(999, 0)));
  expect(errorPower(mixed, tone(10_000, 1 / 128))).toBeLessThan(1e-9);
});

test("noise has the power that is asked for, and follows its seed", () => {
  const zeros = createIq(20_000);
  const noise = new GaussianNoise(3).add(zeros, 4);
  expect(errorPower(noise, zeros) / 4).toBeCloseTo(1, 1);
  expect(new GaussianNoise(3).add(createIq(100), 4)).toEqual(joined(between(noise, 0, 100)));
});

test.each([0.01, 0.3, 2.5])("a resampler by %d keeps a tone, with no delay", (ratio) => {
  const resampler = new Resampler({ inputRateHz: 1e6, outputRateHz: ratio * 1e6 });
  const output = joined(resampler.process(tone(20_000, 0.001)), resampler.end());
  const count = 20_000 * ratio;
  expect(Math.abs(output.re.length - count)).toBeLessThanOrEqual(1);
  expect(errorPower(output, tone(count, 0.001 / ratio), count / 4, (3 * count) / 4)).toBeLessThan(1e-5);
});

test("a pulse shaper and its matched filter give the chips back", () => {
  const chips = new GaussianNoise(1).add(createIq(500), 1);
  const shaped = new Resampler({ inputRateHz: 1, outputRateHz: 4, rollOff: 0.22 }).process(chips);
  const matched = new Resampler({ inputRateHz: 4, outputRateHz: 1, rollOff: 0.22 }).process(shaped);
  expect(errorPower(matched, chips, 30, 450)).toBeLessThan(1e-3);
});

test("the codecs correct errors", () => {
  const convolutional = new ConvolutionalCodec({
    infoBits: 200,
    constraintLength: 7,
    generators: [0o171, 0o133],
  });
  const turbo = new TurboCodec({ infoBits: 200, rate: "1/2" });
  const bits = randomBits(200, 1);
  const heard = (coded: Uint8Array) => Array.from(coded, (bit, n) => (1 - 2 * bit) * (n % 23 ? 1 : -1));
  for (const codec of [convolutional, turbo]) {
    expect(codec.encode(bits)).toHaveLength(412);
    expect(codec.decode(heard(codec.encode(bits)))).toEqual(bits);
  }
  const soft = convolutional.decodeSoft(heard(convolutional.encode(bits)));
  expect(soft.bits).toEqual(bits);
  expect(Uint8Array.from(soft.llrs, (llr) => Number(llr < 0))).toEqual(convolutional.encode(bits));
});

test("the emulator alone gives the SNR that is set, also after an update", () => {
  const emulator = new Emulator({ signal: { sampleRateHz: 1e6, signalPower: 1 }, settings: { snr: 10 } });
  const x = tone(30_000, 0);
  const [first] = emulator.process([x]);
  expect(() => emulator.update({ snr: 999 })).toThrow(InputError);
  emulator.update({ snr: "20 dB" });
  const [second] = emulator.process([x]);
  expect(errorPower(first, x, 100, 29_000) / 0.1).toBeCloseTo(1, 1);
  expect(errorPower(second, x, 100, 29_000) / 0.01).toBeCloseTo(1, 1);
  expect(joined(first, second, ...emulator.end()).re.length).toBeGreaterThanOrEqual(60_000);
});

test.each([
  [() => new Fft(100), /power of two/],
  [() => new Fft(16).forward(createIq(15)), /length 16, got 15/],
  [() => new Fft(16).forward([1, 2] as never), /must be \{ re, im \}/],
  [() => new TurboCodec({ infobits: 40 } as never), /did you mean infoBits/],
  [() => new TurboCodec({ infoBits: 40 }).encode(new Uint8Array(40).fill(2)), /only 0 and 1/],
  [() => new ConvolutionalCodec({ infoBits: 9, constraintLength: 4, generators: [] }), /3, 5 or 7/],
  [() => new Resampler({ inputRateHz: 1, outputRateHz: 1e3 }), /outputRateHz/],
])("bad arguments are refused: %#", (call, cause) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(cause);
});

test("blocks that are disposed of, or collected, give their memory back", () => {
  // Each of these takes some 30 MiB, so 25 do not fit together.
  const script = `import("chipweave").then(async ({ Emulator }) => {
    const signal = { sampleRateHz: 1e6, signalPower: 1, transmitAntennas: 64 };
    for (let n = 0; n < 25; n++) new Emulator({ signal }).dispose();
    for (let round = 0; round < 5; round++) {
      for (let n = 0; n < 5; n++) new Emulator({ signal });
      gc();
      await new Promise((resolve) => setTimeout(resolve));
    }
    console.log("done");
  })`;
  expect(execFileSync(process.execPath, ["--expose-gc", "-e", script], { encoding: "utf8" })).toBe("done\n");
});
