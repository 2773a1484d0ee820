import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../src/dsp/random.js";
import { frameNumberOf, unwrapFrame } from "../../src/frame/access.js";
import { Beacon, beaconBytes, CALL_BYTES, Call } from "../../src/frame/access-messages.js";
import { DriftTracker } from "../../src/frame/access-tracker.js";

test("a call's fields are packed lowest bit first", () => {
  const bytes = new Uint8Array(CALL_BYTES);
  const fields = { frameNumber: 0xabcde, terminal: 17, leads: true, setupTag: 33, codebookVersion: 200 };
  Object.assign(new Call(), fields).write(bytes);
  const packed = 0xabcde + 17 * 2 ** 20 + 2 ** 25 + 33 * 2 ** 26 + 200 * 2 ** 32;
  expect(Buffer.from(bytes).readUIntLE(0, CALL_BYTES)).toBe(packed);
});

test("a beacon for 32 terminals carries small errors finely, large ones at all, and none as none", () => {
  const [sent, heard] = [new Beacon(32, 32), new Beacon(32, 32)];
  const bytes = new Uint8Array(beaconBytes(32));
  Object.assign(sent.answer, { terminal: 31, frame: 9, timingChips: -1_234_567.25, cfoHz: -37_000 });
  Object.assign(sent.commands[0], { standing: 1, gainDb: 12, timingChips: 23, cfoHz: 5000 });
  Object.assign(sent.commands[31], { standing: 2, gainDb: -19, timingChips: -0.05, cfoHz: 3 });
  sent.write(bytes);
  heard.read(bytes);
  expect(heard.answer).toEqual({ terminal: 31, frame: 9, timingChips: -1_234_567.25, cfoHz: -37_000 });
  expect(heard.commands[0]).toMatchObject({ standing: 1, gainDb: 12, cfoHz: 1000 });
  expect(Math.abs(heard.commands[0].timingChips - 23)).toBeLessThan(0.11);
  expect(heard.commands[1].timingChips).toBeNaN();
  expect(heard.commands[31]).toMatchObject({ standing: 2, gainDb: -19 });
  expect(Math.abs(heard.commands[31].timingChips + 0.05)).toBeLessThan(0.005);
  expect(Math.abs(heard.commands[31].cfoHz - 3)).toBeLessThan(0.5);
});

test("a frame is found again from its low bits, across the wrap of its number", () => {
  const property = (near: number, ahead: number) =>
    unwrapFrame(frameNumberOf(near + ahead) % 2 ** 14, 14, near) === near + ahead;
  fc.assert(fc.property(fc.nat(2 ** 24), fc.integer({ min: -8000, max: 8000 }), property));
});

test("without wander the tracker is the least-squares line, in whatever order it observes", () => {
  const random = new Random(4);
  const times = Array.from(random.permutation(new Int32Array(20)), (n) => n / 10);
  const values = times.map((time) => 5 + 3 * time + random.gaussian());
  const tracker = new DriftTracker({ rate: 1e4, valueWander: 0, rateWander: 0 });
  for (const [n, time] of times.entries()) tracker.observe(time, values[n], 1);
  const mean = (xs: number[]) => xs.reduce((sum, x) => sum + x) / xs.length;
  const offsets = times.map((time) => time - mean(times));
  const slope = mean(offsets.map((t, n) => t * values[n])) / mean(offsets.map((t) => t * t));
  expect(tracker.rate).toBeCloseTo(slope, 5);
  expect(tracker.at(mean(times))).toBeCloseTo(mean(values), 5);
  tracker.follow(2, 100, 1, 3);
  expect([tracker.at(2), tracker.rate]).toEqual([100, expect.closeTo(slope, 5)]);
});
