import { expect, test } from "vitest";
import { resultOf } from "../support/cli.js";
import { checkReferencePoints } from "./support.js";

const PHASED = { csi: "tap", normBits: 3, phaseBits: 3, interleaver: "comb" };
// From an independent simulation: link, users, antennas, other keys, Eb/N0 in dB, BER, and the factor
// that allows for any random codebook over 4000 blocks.
const POINTS = [
  ["up", 1, 1, { interleaver: "comb" }, 8, 1.15e-2, 1.3],
  ["up", 12, 2, { interleaver: "none" }, 10, 2.63e-3, 1.15],
  ["up", 12, 2, { interleaver: "comb" }, 8, 1.75e-3, 1.2],
  ["up", 12, 2, {}, 8, 1.9e-3, 1.2],
  ["up", 12, 2, { indexBits: 5 }, 8, 1.76e-3, 1.2],
  ["up", 16, 1, {}, 20, 4.36e-3, 1.2],
  ["up", 16, 1, { indexBits: 5 }, 20, 4.1e-3, 1.15],
  ["up", 16, 1, { indexBits: 5, select: "minBer" }, 20, 2.86e-3, 1.2],
  ["up", 12, 2, { interleaver: "comb", receiver: "wlmmse" }, 6, 3.59e-3, 1.15],
  ["up", 7, 2, { indexBits: 5, feedbackBer: 0.01 }, 10, 2.44e-2, 1.15],
  ["up", 7, 2, { indexBits: 5, feedbackBer: 0.01, protect: "crc" }, 6, 3.67e-3, 1.15],
  ["down", 7, 3, { precoder: "none", interleaver: "none" }, 10, 2.93e-2, 1.15],
  ["down", 7, 3, { precoder: "none" }, 10, 1.68e-2, 1.15],
  ["down", 7, 3, { interleaver: "none" }, 10, 4.92e-3, 1.15],
  ["down", 7, 3, { indexBits: 5 }, 8, 2.12e-3, 1.25],
  ["down", 7, 7, {}, 10, 1.53e-3, 1.3],
  ["down", 7, 3, { csi: "tap", interleaver: "none" }, 10, 1.54e-2, 1.15],
  ["down", 7, 3, { csi: "tap", indexBits: 5 }, 10, 4.81e-3, 1.2],
  ["down", 7, 3, { csi: "antenna", indexBits: 5 }, 10, 7.46e-3, 1.2],
  ["down", 4, 3, { csi: "tap", indexBits: 4, rho: 0.25 }, 12, 6.18e-3, 1.25],
  ["down", 7, 3, { csi: "tap", indexBits: 5, feedbackBer: 0.05 }, 10, 7.22e-3, 1.2],
  ["down", 7, 3, PHASED, 8, 2.19e-3, 1.25],
  ["down", 7, 3, { precoder: "rzf", interleaver: "comb" }, 6, 3.48e-3, 1.2],
  ["down", 7, 3, { ...PHASED, precoder: "mrt", powerNorm: "user", receiver: "wlmmse" }, 4, 2.58e-3, 1.25],
] as const;

checkReferencePoints(
  "switched-mccdma",
  POINTS.map(([link, users, antennas, keys, ebn0Db, ber, tolerance]) => ({
    keys: { link, users, antennas, ...keys },
    ebn0Db,
    ber,
    tolerance,
    frames: 8000,
  })),
);

test.each([
  ["sumSinr", 0.94],
  ["maxMin", 0.75],
  ["minBer", 0.66],
])("on the same draws, switching by %s leaves %f of the errors", async (select, share) => {
  const sweep = `sweep --scheme switched-mccdma --set link=up --set users=16 --set antennas=1 --ebn0 20 --frames 8000`;
  const fixed = await resultOf(sweep);
  const switched = await resultOf(`${sweep} --set indexBits=5 --set select=${select}`);
  expect(Math.abs(switched.ber / fixed.ber - share)).toBeLessThanOrEqual(0.08);
});
