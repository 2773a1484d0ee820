import { expect, test } from "vitest";
import { vectorKernel } from "../../kernels/built/vector.js";
import { addressOf, type Iq } from "../../src/dsp/arena.js";
import * as vector from "../../src/dsp/vector.js";
import { arena, at, bytesOf, conjugate, errorDb, held, noise, part, sum, times, zeros } from "./signals.js";

const COUNTS = [0, 1, 2, 3, 4, 5, 7, 8, 255, 257, 600];

test.each(COUNTS)("element-wise operations on %d samples leave the rest alone", (count) => {
  const x = held(noise(610, 1));
  const y = held(noise(610, 2));
  const before = noise(610, 3);
  const check = (start: number, run: (out: Iq) => void, oracle: (k: number) => number[]) => {
    const out = held(before);
    run(out);
    const expected = (n: number) => (n >= start && n < start + count ? oracle(n - start) : at(before, n));
    expect(errorDb(out, expected)).toBeLessThan(-130);
  };
  check(
    3,
    (out) => vector.copyIq(x, 1, out, 3, count),
    (k) => at(x, 1 + k),
  );
  check(
    3,
    (out) => vector.copyIq(noise(610, 1), 1, out, 3, count),
    (k) => at(x, 1 + k),
  );
  check(
    3,
    (out) => vector.copyIq(out, 1, out, 3, count),
    (k) => at(before, 1 + k),
  );
  check(
    1,
    (out) => vector.copyIq(out, 3, out, 1, count),
    (k) => at(before, 3 + k),
  );
  check(
    5,
    (out) => vector.clearIq(out, 5, count),
    () => [0, 0],
  );
  check(
    2,
    (out) => vector.scaleIq(x, 1, -0.3, out, 2, count),
    (k) => times(at(x, 1 + k), [-0.3, 0]),
  );
  check(
    1,
    (out) => vector.addIq(x, 2, 0.7, out, 1, count),
    (k) => [0, 1].map((rail) => at(before, 1 + k)[rail] + 0.7 * at(x, 2 + k)[rail]),
  );
  check(
    0,
    (out) => vector.multiplyIq(out, y, out, count),
    (k) => times(at(before, k), at(y, k)),
  );
  check(
    0,
    (out) => vector.multiplyConjugateIq(x, y, out, count),
    (k) => times(at(x, k), conjugate(at(y, k))),
  );
  check(
    0,
    (out) => vector.powerOf(x, out.re, count),
    (k) => [x.re[k] ** 2 + x.im[k] ** 2, before.im[k]],
  );
});

test.each(COUNTS)("sums over %d samples see nothing beyond them", (count) => {
  const x = held(noise(610));
  for (const rail of [x.re, x.im]) rail.fill(Number.NaN, 1 + count);
  expect(vector.sumOf(x.re, 1, count)).toBeCloseTo(sum(count, (k) => at(x, 1 + k))[0], 4);
  const [energy] = sum(count, (k) => times(at(x, 1 + k), conjugate(at(x, 1 + k))));
  expect(vector.energyOf(x, 1, count)).toBeCloseTo(energy, 3);
});

test("a long sum does not stall at the precision of an f32", () => {
  const x = arena.f32(1e6).fill(0.1);
  expect(vector.sumOf(x, 0, 1e6) / 1e5).toBeCloseTo(1, 5);
});

test.each(COUNTS.slice(1))("indexOfMax finds the first largest of %d", (count) => {
  const x = held(noise(610)).re;
  x.set(x.map(Math.round));
  x.fill(99, 2 + count);
  const run = x.subarray(2, 2 + count);
  expect(vector.indexOfMax(x, 2, count)).toBe(2 + run.indexOf(Math.max(...run)));
});

test("indexOfMax passes over NaN, wherever it stands", () => {
  for (const index of [0, 1, 5]) {
    const x = arena.f32(6);
    x.set([-4, -3, -1, -2, -6, -5]);
    x[index] = Number.NaN;
    expect(vector.indexOfMax(x, 0, 6)).toBe(2);
  }
});

test("sanitise zeroes and counts what is not a number within the limit", () => {
  const x = arena.f32(8);
  x.set([1, Number.NaN, -2, 2.5, Number.NEGATIVE_INFINITY, 0, -3, Number.NaN]);
  expect(vectorKernel.sanitise(addressOf(x), 2, addressOf(x), 7)).toBe(4);
  expect([...x]).toEqual([1, 0, -2, 0, 0, 0, 0, Number.NaN]);
});

test("copyIq copies between overlapping slices of one array", () => {
  const x = held(noise(100));
  vector.copyIq(vector.sliceIq(x, 0, 90), 0, vector.sliceIq(x, 5, 90), 0, 80);
  expect(bytesOf(part(x, 5, 85))).toEqual(bytesOf(part(noise(100), 0, 80)));
});

test("copyIq refuses to run past the end of either array", () => {
  const x = arena.iq(8);
  expect(() => vector.copyIq(x, 1, zeros(9), 0, 8)).toThrow(RangeError);
  expect(() => vector.copyIq(zeros(9), 0, x, 1, 8)).toThrow(RangeError);
});
