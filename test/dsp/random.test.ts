import { expect, test } from "vitest";
import { deriveSeed, Mulberry32, Random } from "../../src/dsp/random.js";
import { fillChirp, fillRandomQpsk } from "../../src/dsp/sequences.js";
import { at, conjugate, correlation, errorDb, power, times, turn, zeros } from "./signals.js";

const draws = (count: number, draw: (index: number) => number) =>
  Array.from({ length: count }, (_, i) => draw(i));
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

/** Pearson's statistic of values that should fall evenly into `cells` classes, in standard deviations. */
function unevenness(values: unknown[], cells: number) {
  const counts = new Map<unknown, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  expect(counts.size).toBe(cells);
  const expected = values.length / cells;
  const statistic = [...counts.values()].reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0);
  return Math.abs(statistic - (cells - 1)) / Math.sqrt(2 * (cells - 1));
}

test("Mulberry32 gives the words of the air format", () => {
  const source = new Mulberry32(1);
  expect(draws(3, () => source.nextWord())).toEqual([2693262067, 11749833, 2265367787]);
  expect([...new Mulberry32(1).permutation(new Int32Array(8))]).toEqual([2, 1, 6, 7, 4, 3, 0, 5]);
});

test("bits come from each word lowest first", () => {
  const bits = new Mulberry32(1).bits(new Uint8Array(64));
  expect(BigInt(`0b${bits.reverse().join("")}`)).toBe((11749833n << 32n) + 2693262067n);
});

test("Random repeats with its seed, all 53 bits of which count", () => {
  const random = new Random(7);
  const first = draws(5, () => random.nextWord());
  random.reseed(7);
  expect(draws(5, () => random.nextWord())).toEqual(first);
  expect(new Set(draws(53, (bit) => new Random(2 ** bit).nextWord())).size).toBe(53);
});

test("draws, pairs, permutations and neighbouring seeds are uniform", () => {
  const random = new Random(1);
  expect(
    unevenness(
      draws(1e5, () => 10 * random.below(10) + random.below(10)),
      100,
    ),
  ).toBeLessThan(4);
  const orders = Array.from({ length: 24_000 }, () => random.permutation(new Int32Array(4)).join());
  expect(unevenness(orders, 24)).toBeLessThan(4);
  expect(
    unevenness(
      draws(50_000, (seed) => new Random(seed).below(100)),
      100,
    ),
  ).toBeLessThan(4);
});

test("gaussian has the first four moments of a normal variable", () => {
  const random = new Random(2);
  const values = draws(200_000, () => random.gaussian());
  for (const [order, moment, variance] of [
    [1, 0, 1],
    [2, 1, 2],
    [3, 0, 15],
    [4, 3, 96],
  ])
    expect(Math.abs(mean(values.map((x) => x ** order)) - moment)).toBeLessThan(
      4 * Math.sqrt(variance / 2e5),
    );
});

test("derived seeds are safe integers that do not collide", () => {
  const labels = [
    "",
    "a",
    "ab",
    "ba",
    "noise",
    2 ** 32,
    2 ** 32 + 1,
    -1,
    0.5,
    1.5,
    -0.5,
    ...draws(300, (i) => i),
  ];
  const seeds = [...draws(300, (i) => i), 2 ** 32, 2 ** 52].flatMap((seed) =>
    labels.map((label) => deriveSeed(seed, label)),
  );
  expect(new Set(seeds).size).toBe(seeds.length);
  expect(seeds.every((seed) => Number.isSafeInteger(seed) && seed >= 0)).toBe(true);
  expect(deriveSeed(deriveSeed(1, 2), 3)).not.toBe(deriveSeed(deriveSeed(1, 3), 2));
});

test("random QPSK has unit power, is white, and takes its signs from each word's top bits", () => {
  const x = fillRandomQpsk(new Mulberry32(1), zeros(10_000));
  expect([...at(x, 0), ...at(x, 1)].map(Math.sign)).toEqual([-1, 1, 1, 1]);
  expect(power(x)).toBeCloseTo(1, 6);
  expect(correlation(x, x, 1).size).toBeLessThan(0.04);
});

test("the chirp sweeps once across the band", () => {
  const x = fillChirp(zeros(64));
  expect(errorDb(x, (n) => times(at(x, n + 1), conjugate(turn((n + 0.5) / 64 - 0.5))), 0, 63)).toBeLessThan(
    -130,
  );
});
