import { expect, test } from "vitest";
import {
  allOf,
  dbText,
  ebn0At,
  gapDb,
  loadAt,
  rateAt,
  rateText,
  verdictOf,
} from "../../src/schemes/claims.js";
import { exactly } from "../../src/schemes/estimate.js";
import { awgnBer, gaussianTail, rayleighMrcBer } from "../../src/schemes/theory.js";

/** A rate in brackets is an upper bound. */
const curveOf = (rates, isLogAxis = false) => ({
  isLogAxis,
  points: Object.entries(rates).map(([x, rate]: [string, number | number[]]) => ({
    x: Number(x),
    rate: Array.isArray(rate) ? exactly(0, rate[0]) : exactly(rate),
  })),
});
const falling = curveOf({ 0: 1e-1, 2: 1e-2, 4: 1e-4 });

test("readings interpolate the logarithm of the rate", () => {
  expect(ebn0At(falling, 1e-3).value).toBeCloseTo(3, 9);
  expect(rateAt(falling, 3).value).toBeCloseTo(1e-3, 12);
  expect(gapDb(curveOf({ 4: 1e-2, 5: 1e-4 }), falling, 1e-3).value).toBeCloseTo(1.5, 9);
  expect(loadAt(curveOf({ 1: 1e-4, 9: 1e-2 }), 1e-3).value).toBeCloseTo(5, 9);
  expect(loadAt(curveOf({ 1: 1e-4, 9: 1e-2 }, true), 1e-3).value).toBeCloseTo(3, 9);
});

test("what a curve did not reach is only bounded", () => {
  expect(dbText(ebn0At(falling, 1e-5))).toBe("over 4.00 dB");
  expect(dbText(ebn0At(falling, 0.3))).toBe("under 0.00 dB");
  expect(dbText(gapDb(curveOf({ 0: 0.1, 9: 0.01 }), falling, 1e-3))).toBe("over 6.00 dB");
  expect(rateText(rateAt(falling, 5))).toBe("not measured");
  const endsClean = curveOf({ 2: 1e-2, 4: [1e-4] });
  expect(dbText(ebn0At(endsClean, 1e-3))).toBe("2.00 to 3.00 dB");
  expect(rateText(rateAt(endsClean, 4))).toBe("under 1.0e-4");
});

test.each([
  [2, 3, "holds"],
  [1.2, 1.8, "in part"],
  [0, 0.9, "does not hold"],
  [1.9, 2.5, "undecided"],
  [0.9, 1.5, "undecided"],
])("an interval from %d to %d is judged: %s", (low, high, verdict) => {
  expect(verdictOf(exactly(low, high), [2, Infinity], [1, Infinity])).toBe(verdict);
});

test("a claim of several parts", () => {
  expect(allOf("holds", "holds")).toBe("holds");
  expect(allOf("holds", "undecided")).toBe("undecided");
  expect(allOf("holds", "does not hold", "undecided")).toBe("in part");
  expect(allOf("does not hold", "does not hold")).toBe("does not hold");
});

test("the closed forms", () => {
  const tails = [
    [-1, 0.8413447460685429],
    [2, 0.02275013194817921],
    [3, 1.349898031630095e-3],
    [6, 9.86587645037698e-10],
  ];
  for (const [x, tail] of tails) expect(gaussianTail(x) / tail).toBeCloseTo(1, 10);
  expect(awgnBer(6)).toBeCloseTo(2.388e-3, 6);
  const single = (1 - Math.sqrt(10 / 11)) / 2;
  expect(rayleighMrcBer(10)).toBeCloseTo(single, 12);
  expect(rayleighMrcBer(10, [1, 1])).toBeCloseTo(single ** 2 * (3 - 2 * single), 12);
});
