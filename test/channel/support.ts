import { afterEach } from "vitest";
import { Emulator, type EmulatorOptions } from "../../src/channel/emulator.js";
import { emulatorSchema } from "../../src/channel/settings.js";
import { Arena, type Iq } from "../../src/dsp/arena.js";

export const RATE = 7.68e6;
export const arena = new Arena();
afterEach(() => arena.release());

export const settingsOf = (values: object) => emulatorSchema.parse({ channel: "clean", ...values });

export function emulatorOf(values: object, options: Partial<EmulatorOptions> = {}) {
  const signal = { sampleRateHz: RATE, chipRateHz: (options.sampleRateHz ?? RATE) / 2, signalPower: 1 };
  return new Emulator(arena, {
    settings: settingsOf(values),
    seed: 1,
    maxBlockSamples: 512,
    ...signal,
    ...options,
  });
}

export const zeros = (length: number): Iq => ({ re: new Float32Array(length), im: new Float32Array(length) });

export function signal(length: number, at: (n: number) => readonly number[]): Iq {
  const x = zeros(length);
  for (let n = 0; n < length; n++) [x.re[n], x.im[n]] = at(n);
  return x;
}

export const turn = (cycles: number, size = 1) => [
  size * Math.cos(2 * Math.PI * cycles),
  size * Math.sin(2 * Math.PI * cycles),
];
export const tone = (length: number, cyclesPerSample: number) =>
  signal(length, (n) => turn(cyclesPerSample * n));
export const ones = (length: number): Iq => ({
  re: new Float32Array(length).fill(1),
  im: new Float32Array(length),
});
export const part = (x: Iq, start: number, end?: number): Iq => ({
  re: x.re.subarray(start, end),
  im: x.im.subarray(start, end),
});

/** All that one output has ready, up to `limit` samples. */
export function drain(emulator: Emulator, limit: number, output = 0, antennas = 1): Iq[] {
  const out = Array.from({ length: antennas }, () => zeros(limit));
  const count = emulator.read(output, out, limit);
  return out.map((x) => part(x, 0, count));
}

/** A whole stream through a one-antenna emulator. */
export function through(emulator: Emulator, x: Iq): Iq {
  emulator.write(0, [x], x.re.length);
  emulator.end();
  return drain(emulator, Math.ceil(1.1 * x.re.length) + 20_000)[0];
}

/** The mean of x[n + lag]·conj(y[n]). */
export function correlation(x: Iq, y: Iq, lag = 0) {
  const count = Math.min(x.re.length - lag, y.re.length);
  let re = 0;
  let im = 0;
  for (let n = 0; n < count; n++) {
    re += x.re[n + lag] * y.re[n] + x.im[n + lag] * y.im[n];
    im += x.im[n + lag] * y.re[n] - x.re[n + lag] * y.im[n];
  }
  return { re: re / count, im: im / count, size: Math.hypot(re, im) / count };
}

export const power = (x: Iq) => correlation(x, x).re;

/** The mean of |y[n] − expected(n)|² over [start, end), in dB. */
export function errorDb(y: Iq, expected: (n: number) => readonly number[], start = 0, end = y.re.length) {
  let sum = 0;
  for (let n = start; n < end; n++) {
    const [re, im] = expected(n);
    sum += (y.re[n] - re) ** 2 + (y.im[n] - im) ** 2;
  }
  return 10 * Math.log10(sum / (end - start));
}

/** A stand-in for the samples that is quick to compare and tells apart every bit. */
export const bytesOf = (x: Iq) =>
  [x.re, x.im].map((rail) => Buffer.from(rail.buffer, rail.byteOffset, rail.byteLength).toString("base64"));
