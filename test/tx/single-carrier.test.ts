import FFT from "fft.js";
import { expect, test } from "vitest";
import type { Chunk } from "../../src/frame/payload.js";
import { setupOf } from "../../src/frame/profiles.js";
import { Air } from "../support/air.js";

const hsdpa = setupOf("hsdpa");

function sourceOf(bytes: Uint8Array) {
  let sent = 0;
  return {
    fill(chunk: Chunk) {
      chunk.length = Math.min(chunk.bytes.length, bytes.length - sent);
      chunk.bytes.set(bytes.subarray(sent, sent + chunk.length));
      sent += chunk.length;
      chunk.endsStream = sent === bytes.length;
    },
  };
}

test("at 20 Msps each adjacent channel is at least 45 dB down", () => {
  const size = 2048;
  const { re, im } = new Air(hsdpa, 20e6).transmit({ frames: 5 });
  const fft = new FFT(size);
  const spectrum = fft.createComplexArray();
  const bands = [0, 0, 0];
  for (let start = 0; start + size <= re.length; start += size / 2) {
    const windowed = Array.from({ length: 2 * size }, (_, i) => {
      const n = i >> 1;
      return (i & 1 ? im : re)[start + n] * Math.sin((Math.PI * n) / size) ** 2;
    });
    fft.transform(spectrum, windowed);
    for (let bin = 0; bin < size; bin++) {
      const hz = ((bin < size / 2 ? bin : bin - size) * 20e6) / size;
      const band = Math.round(hz / 5e6);
      if (Math.abs(hz - band * 5e6) < 1.92e6 && Math.abs(band) < 2)
        bands[band + 1] += spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
    }
  }
  const leakageDb = [bands[0], bands[2]].map((power) => 10 * Math.log10(power / bands[1]));
  expect(Math.max(...leakageDb)).toBeLessThan(-45);
});

test.each([
  ["the pattern", undefined],
  ["a file of zeros", sourceOf(new Uint8Array(30_000))],
])("%s has the stated power and does not clip", (_, payload) => {
  const air = new Air(hsdpa);
  const { re, im } = air.transmit({ frames: 50, payloads: [payload] });
  const powers = re.map((value, n) => value ** 2 + im[n] ** 2);
  const mean = powers.reduce((sum, power) => sum + power) / powers.length;
  expect(mean / air.layout.signalPower).toBeCloseTo(1, 1);
  expect(powers.reduce((peak, power) => Math.max(peak, power))).toBeLessThan(1);
});

test("the size of the reads changes no sample", () => {
  const air = new Air(hsdpa, 10e6);
  const whole = air.transmit({ frames: 2 });
  for (const blockSamples of [3, 1001, 100_000])
    expect(air.transmit({ frames: 2 }, blockSamples)).toEqual(whole);
});

test.each([0, 1, 588, 589, 5000])("%i bytes arrive in place, and the last packet says so", (length) => {
  const air = new Air(hsdpa);
  const bytes = Uint8Array.from({ length }, (_, n) => n * 7);
  const { packets, bits } = air.receive(air.transmit({ payloads: [sourceOf(bytes)] }));
  expect(packets).toHaveLength(Math.max(1, Math.ceil(length / 588)));
  expect(Uint8Array.from(packets.flatMap((packet) => [...packet.bytes]))).toEqual(bytes);
  expect(packets.map((packet) => packet.offsetBytes)).toEqual(packets.map((_, n) => 588 * n));
  expect(packets.findIndex((packet) => packet.endsStream)).toBe(packets.length - 1);
  expect(bits).toBe(0);
});
