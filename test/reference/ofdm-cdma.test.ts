// The rates come from an independent simulation of the paper's system.
import { expect, test } from "vitest";
import { resultOf } from "../support/cli.js";
import { checkReferencePoints } from "./support.js";

// Receiver, users, other keys, Eb/N0 in dB, BER, frames, tolerance.
const POINTS: [string, number, string, number, number, number, number][] = [
  ["sud", 1, "paths=0", 2, 4.89e-3, 490, 1.5],
  ["sud", 1, "", 2, 1.59e-2, 180, 1.5],
  ["sud", 1, "", 3, 2.19e-3, 890, 1.5],
  ["sud", 1, "", 4, 2.15e-4, 6100, 1.5],
  ["sud", 16, "", 6, 1.69e-3, 70, 1.5],
  ["sud", 32, "", 12, 5.28e-3, 14, 1.5],
  ["zf", 16, "csi=none", 7, 2.65e-3, 40, 1.5],
  ["zf", 16, "csi=paper", 6, 2.15e-3, 56, 1.5],
  ["mmse", 16, "csi=none", 4, 3.64e-3, 33, 1.5],
  ["mmse", 16, "csi=paper", 4, 2.7e-3, 45, 1.5],
  ["mmse", 32, "csi=paper", 6, 1.51e-3, 38, 1.5],
  ["mmse", 64, "csi=paper", 12, 7.89e-3, 8, 1.4],
  ["pic", 32, "iterations=1 variance=noise", 4, 3.61e-3, 21, 1.5],
  ["pic", 32, "iterations=3 variance=noise", 3, 2.46e-3, 26, 1.5],
  ["pic", 32, "iterations=3 variance=noise", 4, 2.2e-4, 190, 1.5],
  ["pic", 64, "iterations=3 variance=noise", 8, 1.57e-1, 9, 1.5],
  ["mmse-pic", 64, "iterations=1 variance=noise", 5, 6.41e-3, 10, 1.5],
  ["mmse-pic", 64, "iterations=3 variance=noise", 3.5, 1.89e-3, 34, 1.5],
  ["wlmmse", 32, "", 5, 1.05e-3, 51, 1.5],
  ["wlmmse", 64, "", 7, 3.37e-3, 10, 1.5],
  ["pic", 64, "iterations=3 variance=residual", 5, 1.57e-3, 140, 1.5],
  ["wlmmse-pic", 80, "iterations=3 variance=residual", 4, 4.44e-4, 72, 1.55],
  ["wl-turbo", 64, "iterations=3", 3, 3.14e-3, 13, 1.5],
  ["wl-turbo", 96, "iterations=2", 4.5, 3.44e-3, 16, 1.5],
];

checkReferencePoints(
  "ofdm-cdma",
  POINTS.map(([receiver, users, others, ebn0Db, ber, frames, tolerance]) => ({
    keys: `receiver=${receiver} users=${users} ${others}`,
    ebn0Db,
    ber,
    frames,
    tolerance,
  })),
);

test("ofdm-cdma: at 5 dB wl-turbo carries 112 users, and not 120", async () => {
  const sweep = "sweep --scheme ofdm-cdma --set receiver=wl-turbo --set iterations=6 --ebn0 5";
  const carried = await resultOf(`${sweep} --set users=112 --frames 32`);
  expect(carried.ber).toBeLessThanOrEqual(1e-4);
  // One user alone has 1.6e-5.
  expect(carried.ber).toBeGreaterThan(4e-6);
  expect((await resultOf(`${sweep} --set users=120 --frames 6`)).ber).toBeGreaterThan(1e-4);
});
