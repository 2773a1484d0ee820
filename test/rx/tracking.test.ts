import fc from "fast-check";
import { expect, test } from "vitest";
import { setupOf } from "../../src/frame/profiles.js";
import { Air, between, joined, signalOf } from "../support/air.js";

const air = new Air(setupOf("hsdpa"));
const { frameSamples } = air;
const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);
const twelveFrames = air.impair(air.transmit({ frames: 12 }), { snr: 15, cfo: 30e3, ppm: -20 });

test("no way of cutting the stream into blocks changes the result", () => {
  const faded = air.impair(air.transmit({ frames: 14 }), {
    channel: "veha",
    speed: 120,
    snr: 4,
    ppm: 33,
    cfo: 9e3,
  });
  const heard = joined(signalOf(5000), between(faded, 0, 60_000), between(faded, 61_000));
  const whole = air.receive(heard);
  expect(whole.packetsOk).toBeGreaterThan(0);
  expect(whole.packetsFailed).toBeGreaterThan(0);
  const anyCuts = fc.array(fc.nat(heard.re.length), { maxLength: 200, size: "max" });
  const check = (cuts: number[]) => void expect(air.receive(heard, cuts)).toEqual(whole);
  fc.assert(fc.property(anyCuts, check), { numRuns: 25 });
  check(upTo(heard.re.length));
});

test.each([1, 75, 1000, 9000, 30_000])("dropping %i samples costs only the frames touched", (dropped) => {
  const at = Math.round(4.4 * frameSamples);
  const result = air.receive(joined(between(twelveFrames, 0, at), between(twelveFrames, at + dropped)));
  const lastTouched = Math.floor((at + dropped) / frameSamples);
  expect(result.good).toEqual(expect.arrayContaining(upTo(12).filter((n) => n < 4 || n > lastTouched)));
  expect(result.framesDetected + result.framesMissed).toBe(12);
  expect(Math.abs(result.clockPpm + 20)).toBeLessThan(1);
});

test("a frame whose preamble and header have faded away is still delivered", () => {
  const sent = air.transmit({ frames: 6 });
  const gainAt = (n: number) => Math.tanh((n - 3 * frameSamples - 1024) / frameSamples);
  const faded = signalOf(sent.re.length, (n) => [gainAt(n) * sent.re[n], gainAt(n) * sent.im[n]]);
  expect(air.receive(air.impair(faded, { snr: 17, cfo: 5e3 })).good).toEqual(upTo(6));
});

test("a replayed stretch is not delivered twice", () => {
  const [from, to] = [2.5 * frameSamples, 6.5 * frameSamples];
  const result = air.receive(joined(between(twelveFrames, 0, to), between(twelveFrames, from)));
  expect(result.framesStale).toBe(4);
  expect(result.good).toEqual(upTo(12).filter((n) => n !== 6));
});

test("a restarted transmitter is heard at once, with its own offsets", () => {
  const second = air.impair(air.transmit({ frames: 3, runId: 2 }), {
    snr: 15,
    cfo: -70e3,
    ppm: 45,
    gain: -30,
  });
  const result = air.receive(joined(between(twelveFrames, 0, 3 * frameSamples), second));
  expect(result.good).toEqual([0, 1, 2, 0, 1, 2]);
  expect(result.events).toContain("restarted");
  expect(Math.abs(result.cfoHz + 70e3)).toBeLessThan(15);
  expect(Math.abs(result.clockPpm - 45)).toBeLessThan(1);
});

test("the same run sent twice is delivered twice", () => {
  expect(air.receive(joined(twelveFrames, twelveFrames)).good).toEqual([...upTo(12), ...upTo(12)]);
});

test("frame numbers wrap without a gap", () => {
  const result = air.receive(air.transmit({ frames: 4, firstFrame: 2 ** 20 - 2 }));
  expect(result).toMatchObject({ good: [2 ** 20 - 2, 2 ** 20 - 1, 0, 1], framesMissed: 0, bitErrors: 0 });
});

test("a transmitter with other settings is named as such", () => {
  const result = air.receive(new Air(setupOf("hsdpa", { codes: 8 })).transmit({ frames: 2 }));
  expect(result).toMatchObject({ framesDetected: 2, packetsOk: 0, bits: 0 });
  expect(result.events).toContain("setupMismatch");
});

test("8-bit samples at 20 counts, with 7 counts of DC and an image at -25 dB, lose no SNR to DC or image", () => {
  const scale = 20 / Math.sqrt(air.layout.signalPower);
  const image = 10 ** (-25 / 20);
  const clean = air.impair(air.transmit({ frames: 6 }), { snr: 25, cfo: 12e3, ppm: 10 });
  const counts = signalOf(clean.re.length, (n) => {
    const [re, im] = [scale * clean.re[n], scale * clean.im[n]];
    // z + g·conj(z), with g at an angle whose cosine is 0.6
    return [
      Math.round(re + image * (0.6 * re + 0.8 * im) + 7),
      Math.round(im + image * (0.8 * re - 0.6 * im) - 7),
    ];
  });
  const result = air.receive(counts);
  expect(result.good).toEqual(upTo(6));
  expect(result.snrDb).toBeGreaterThan(24.3); // uncorrected, the image alone would leave 22 dB
  expect(result.snrDb).toBeLessThan(25.1);
});

test.each([
  { channel: "veha", speed: 120 },
  { channel: "vehb", speed: 120 },
  { channel: "pedb", speed: 30 },
])("follows $channel at $speed km/h", (fading) => {
  const result = air.receive(
    air.impair(air.transmit({ frames: 300 }), { ...fading, snr: 20, cfo: -61e3, ppm: 33 }),
  );
  expect(result.framesDetected).toBe(300);
  expect(result.packetsOk).toBeGreaterThanOrEqual(297);
  expect(Math.abs(result.cfoHz + 61e3)).toBeLessThan(60);
  expect(Math.abs(result.clockPpm - 33)).toBeLessThan(2);
  expect(Math.abs(result.snrDb - 20)).toBeLessThan(1.2);
});

test("robust carries 40 kbit/s at -11 dB, and not at -16 dB", () => {
  const robust = new Air(setupOf("robust"));
  const frames = 100;
  const sent = robust.transmit({ frames });
  const at = (snr: number) => robust.receive(robust.impair(sent, { snr, cfo: 80e3, ppm: -50 }));
  const result = at(-11);
  expect(result.packetsOk).toBeGreaterThanOrEqual(99);
  expect((8 * result.payloadBytes) / (frames * robust.layout.frameSeconds)).toBeGreaterThan(40e3);
  // At -16 dB, Eb/N0 is 1.6 dB, where this code errs in about one bit of 60.
  expect(at(-16).packetsOk).toBeLessThan(frames / 5);
});
