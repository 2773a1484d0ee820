import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import {
  createRotation,
  designOf,
  loadDirections,
  loadLevels,
  nameOf,
} from "../../../src/schemes/switched-mccdma/codebooks.js";
import { trainDirections } from "../../../src/schemes/switched-mccdma/lloyd.js";
import { SHIPPED_DIRECTIONS } from "../../../src/schemes/switched-mccdma/shipped-directions.js";
import { Tables } from "../../../src/schemes/switched-mccdma/tables.js";
import { arena, parametersOf } from "./support.js";

const LIVE_SETUPS = [...[1, 2, 3, 4].map((antennas) => ({ csi: "tap", antennas })), { csi: "antenna" }];

function digestOf(codebookVersion: number): string {
  const hash = createHash("sha256");
  for (const setup of LIVE_SETUPS) {
    const parameters = parametersOf({ ...setup, codebookVersion });
    const design = designOf(parameters);
    const { words, length } = loadDirections(arena, design);
    const { re, im } = createRotation(arena, parameters, 3, length);
    for (const table of [words.re, words.im, loadLevels(design, 3), loadLevels(design, 6), re, im])
      hash.update(table);
  }
  for (const interleaver of ["random", "block", "combRandom"])
    for (const codes of ["redrawn", "fixed", "walsh"]) {
      const tables = new Tables(arena, parametersOf({ interleaver, codes, indexBits: 5, codebookVersion }));
      tables.useFrame(2 ** 32 - 5);
      for (const table of [tables.codes, ...tables.orders]) hash.update(table);
    }
  return hash.digest("hex").slice(0, 16);
}

test("the tables that two ends share are pinned, and differ by version", () => {
  expect(digestOf(1)).toBe("cbc3c19b19626cdc");
  expect(digestOf(2)).not.toBe(digestOf(1));
});

test("the live codebooks ship, and are what training gives", () => {
  const designs = LIVE_SETUPS.map((setup) => designOf(parametersOf(setup)));
  expect(Object.keys(SHIPPED_DIRECTIONS)).toEqual(designs.map(nameOf));
  expect(Buffer.from(trainDirections(designs[1]).buffer).toString("base64")).toBe(
    SHIPPED_DIRECTIONS[nameOf(designs[1])],
  );
});

test.each([
  ["random", 8],
  ["block", 6],
  ["combRandom", 8],
])("%s holds distinct permutations, and a smaller codebook is its start", (interleaver, indexBits) => {
  const { orders } = new Tables(arena, parametersOf({ interleaver, indexBits }));
  for (const order of orders) expect([...order.toSorted()]).toEqual([...Array(128).keys()]);
  expect(new Set(orders.map(String)).size).toBe(2 ** indexBits);
  expect(new Tables(arena, parametersOf({ interleaver, indexBits: 2 })).orders).toEqual(orders.slice(0, 4));
});

test("combRandom starts with the comb, and keeps every bit on its own teeth", () => {
  const { orders } = new Tables(arena, parametersOf({ interleaver: "combRandom", indexBits: 3 }));
  expect([...orders[0]]).toEqual([...Array(128).keys()]);
  for (const order of orders) expect(order.every((subcarrier, at) => subcarrier % 8 === at % 8)).toBe(true);
});

test("walsh codes are orthonormal", () => {
  const { codes } = new Tables(arena, parametersOf({ codes: "walsh", users: 16 }));
  for (let j = 0; j < 16; j++)
    for (let k = 0; k < 16; k++)
      expect(
        codes.subarray(16 * j, 16 * j + 16).reduce((sum, chip, n) => sum + chip * codes[16 * k + n], 0),
      ).toBe(Number(j === k));
});

test("one level is the mean norm, which is √π/2 for one complex Gaussian", () => {
  const [level] = loadLevels({ amplitudes: [1], bits: 0, isAbsolute: true }, 0);
  expect(level / (Math.sqrt(Math.PI) / 2)).toBeCloseTo(1, 1.7);
});
