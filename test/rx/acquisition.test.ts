import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "../../src/dsp/random.js";
import { setupOf } from "../../src/frame/profiles.js";
import { Air, between, joined, signalOf } from "../support/air.js";

const hsdpa = new Air(setupOf("hsdpa"));
const upTo = (count: number) => Array.from({ length: count }, (_, n) => n);

describe.each([
  { profile: "hsdpa", snr: 10, runs: 40 },
  { profile: "narrow", snr: 10, runs: 20 },
  { profile: "robust", snr: -8, runs: 10 },
])("$profile", ({ profile, snr, runs }) => {
  const air = new Air(setupOf(profile));
  const anyLink = fc.record({
    lead: fc.nat(30_000),
    cfo: fc.oneof(fc.constantFrom(-100e3, 100e3), fc.noBias(fc.integer({ min: -100e3, max: 100e3 }))),
    ppm: fc.oneof(fc.constantFrom(-50, 50), fc.noBias(fc.integer({ min: -50, max: 50 }))),
    gain: fc.integer({ min: -60, max: 10 }),
    fraction: fc.nat(9),
    seed: fc.nat(),
  });

  test.each([1, 4])(
    "decodes all of %i frames at any start, offset and level, and reports the offsets",
    (frames) => {
      const sent = air.transmit({ frames });
      const check = ({ lead, fraction, seed, ...link }) => {
        const delay = fraction / 10 / air.sampleRateHz;
        const result = air.receive(air.impair(joined(signalOf(lead), sent), { ...link, delay, snr }, seed));
        expect(result.good).toEqual(upTo(frames));
        expect(result.bitErrors).toBe(0);
        expect(Math.abs(result.cfoHz - link.cfo)).toBeLessThan(15);
        expect(Math.abs(result.clockPpm - link.ppm)).toBeLessThan(frames === 1 ? 3 : 1);
        expect(Math.abs(result.snrDb - snr)).toBeLessThan(0.3);
        expect(Math.abs(result.frames[0].startSample - lead - 24)).toBeLessThan(4);
      };
      fc.assert(fc.property(anyLink, check), { numRuns: runs });
    },
  );
});

test("a lone frame decodes though the samples begin and end with its chips", () => {
  const sent = hsdpa.transmit({ frames: 1 });
  const guardSamples = 64;
  expect(hsdpa.receive(between(sent, 24, 24 + hsdpa.frameSamples - guardSamples)).good).toEqual([0]);
});

test("a preamble is found wherever it lies across the end of one stretch of the search", () => {
  const frame = hsdpa.impair(hsdpa.transmit({ frames: 1 }), { snr: 30, cfo: 30e3 });
  const missed = upTo(150).filter((n) => hsdpa.receive(joined(signalOf(3200 + n), frame)).packetsOk !== 1);
  expect(missed).toEqual([]);
});

test("joining in the middle of a frame loses only that frame", () => {
  const heard = hsdpa.impair(hsdpa.transmit({ frames: 4 }), { channel: "veha", snr: 25, cfo: 40e3 });
  const anyStart = fc.integer({ min: 1200, max: hsdpa.frameSamples });
  const check = (start: number) => void expect(hsdpa.receive(between(heard, start)).good).toEqual([1, 2, 3]);
  fc.assert(fc.property(anyStart, check), { numRuns: 20 });
});

test.each([4.7e6, 8e6, 10e6, 20e6, 61.44e6])("works at %i samples a second", (sampleRateHz) => {
  const air = new Air(hsdpa.setup, sampleRateHz);
  const result = air.receive(air.impair(air.transmit({ frames: 3 }), { snr: 12, cfo: -20e3, ppm: 20 }));
  expect(result.good).toEqual([0, 1, 2]);
  expect(Math.abs(result.snrDb - 12)).toBeLessThan(0.3);
});

test.each([
  { spreading: 4, codes: 3 },
  { spreading: 8, codes: 6, rollOff: 0.35 },
  { spreading: 32, codes: 20, rollOff: 0.05, eq: "fir" },
  { spreading: 128, codes: 90, rollOff: 1, interleaver: "none" },
  { spreading: 256, codes: 192, preambleChips: 256, headerChips: 256 },
  { packetChips: 1600, fec: "none", receiver: "paper" },
])("carries %o", (keys) => {
  const air = new Air(setupOf("hsdpa", keys));
  expect(air.receive(air.impair(air.transmit({ frames: 3 }), { snr: 18, cfo: 5e3 })).good).toEqual([0, 1, 2]);
});

const random = new Random(5);
const JUNK_SAMPLES = 1_000_000;
test.each([
  ["noise", () => [0.5 * random.gaussian(), 0.5 * random.gaussian()]],
  ["a strong tone", (n: number) => [Math.cos(0.2 * n), Math.sin(0.2 * n)]],
  ["a strong DC", () => [0.7, -0.7]],
  ["zeros", () => [0, 0]],
  ["NaN", () => [Number.NaN, Number.NaN]],
  [
    "infinities and huge values",
    (n: number) => [n % 3 ? 1e38 : Number.NEGATIVE_INFINITY, 1e20 * random.gaussian()],
  ],
  ["clicks", (n: number) => [n % 977 ? 0 : 10, 0]],
  [
    "a sweeping tone",
    (n: number) => [Math.cos((Math.PI * n * n) / 1024), Math.sin((Math.PI * n * n) / 1024)],
  ],
])("%s gives no frame, and the frame right behind it decodes", (_, at) => {
  const junk = signalOf(JUNK_SAMPLES, at);
  expect(hsdpa.receive(junk)).toMatchObject({ framesDetected: 0, events: [], snrDb: Number.NaN });
  const frames = (runId: number) =>
    hsdpa.impair(hsdpa.transmit({ frames: 3, runId }), { snr: 15, gain: -20 });
  const cutShort = between(frames(1), 0, 2 * hsdpa.frameSamples + 24);
  const result = hsdpa.receive(joined(cutShort, junk, frames(2)));
  expect(result.good).toEqual([0, 1, 0, 1, 2]);
  expect(result.framesDetected).toBe(5);
  expect(result.events).toEqual(["locked", "lockLost", "restarted", "locked", "runEnded"]);
});
