import { expect, test } from "vitest";
import type { Multipath } from "../../../src/dsp/multipath.js";
import { rayleighMrcBer } from "../../../src/schemes/theory.js";
import { movingFading } from "../../../src/schemes/turbo-pic/fading.js";
import { turboPic } from "../../../src/schemes/turbo-pic/index.js";
import { arena, parametersOf, sendFrame, sum } from "./support.js";

function multipathOf(delaysSeconds: number[], dopplerHz: number, steadyShare = 0): Multipath {
  const power = 1 / delaysSeconds.length;
  return {
    paths: delaysSeconds.map((delaySeconds) => ({ delaySeconds, power, steadyShare, phaseRad: 0 })),
    dopplerHz,
  };
}

/** The BER after each round. */
function simulate(settings: Record<string, unknown>, ebn0Db: number, frames: number, multipath?: Multipath) {
  const parameters = parametersOf(settings);
  const { users, infoBits, iterations } = parameters;
  const link = turboPic.createIdealLink(arena, parameters, { seed: 1, multipath });
  const bers = new Array(iterations).fill(0);
  for (let frame = 0; frame < frames; frame++) {
    link.runTrial(frame, ebn0Db);
    for (const [at, errors] of link.bitErrors.entries())
      bers[Math.floor(at / users)] += errors / (frames * users * infoBits);
  }
  return bers;
}

function expectWithin(value: number, expected: number, factor: number) {
  expect(value).toBeGreaterThan(expected / factor);
  expect(value).toBeLessThan(expected * factor);
}

test("before decoding, one user has the error rate of four-branch combining", () => {
  let errors = 0;
  for (let seed = 0; seed < 30; seed++) {
    const { detector, modulators } = sendFrame(
      { users: 1, spreading: 1, infoBits: 5114 },
      { noisePower: 0.8, segmentBits: 1, seed },
    );
    const code = new Float32Array(1);
    detector.readCode(0, code);
    errors += modulators[0].chips.re.filter(
      (chip, n) => chip * code[0] * detector.combined.outputs[4 * n] < 0,
    ).length;
    arena.release();
  }
  expectWithin(errors / (30 * 10240), rayleighMrcBer(10, new Array(4).fill(1 / 8)), 1.08);
});

test("drawing y directly gives the error rate of sending chips, although R is singular", () => {
  const settings = {
    receiver: "wl-turbo",
    users: 10,
    antennas: 2,
    spreading: 2,
    rhoMax: 1,
    codes: "fixed",
    iterations: 1,
  };
  let errors = 0;
  for (let seed = 0; seed < 60; seed++) {
    const frame = sendFrame(settings, { noisePower: 0.4, segmentBits: 1, seed });
    frame.detector.iterate();
    errors += sum(frame.errors());
    arena.release();
  }
  expectWithin(simulate({ ...settings, fading: "fast" }, 10, 60)[0], errors / (60 * 8000), 1.1);
});

test("every round is counted, and is what a shorter run ends with", () => {
  const bers = simulate({ iterations: 3 }, 4, 20);
  expect(bers[0]).toBeGreaterThan(bers[2]);
  expect(simulate({ iterations: 2 }, 4, 20)).toEqual(bers.slice(0, 2));
});

test.each([30, 60, 100, 300])("wl-turbo still separates more users than dimensions at %i dB", (ebn0Db) => {
  const bers = simulate(
    { receiver: "wl-turbo", users: 48, spreading: 5, rhoMax: 1, iterations: 5 },
    ebn0Db,
    4,
  );
  expect(bers[4]).toBe(0);
});

test("a steady path is AWGN, and a motionless fading one is block fading", () => {
  const alone = { receiver: "conventional", users: 1, iterations: 1 };
  expectWithin(
    simulate(alone, 1.5, 30, multipathOf([0], 0, 1))[0],
    simulate({ ...alone, fading: "awgn" }, 1.5, 30)[0],
    1.01,
  );
  expectWithin(simulate(alone, 2, 1500, multipathOf([0, 1e-7], 0))[0], simulate(alone, 2, 1500)[0], 1.15);
});

test("moving gains have unit power and the Jakes correlation", () => {
  const parameters = parametersOf();
  const fading = movingFading(arena, parameters, multipathOf([0], 25));
  expect(fading.segmentBits).toBe(25);
  const gains = arena.iq(65 * 32);
  // Segments are 0.01 Doppler cycles apart, so these are J0(0), J0(0.4π) and J0(π).
  for (const [lag, expected] of [
    [0, 1],
    [20, 0.6425],
    [50, -0.3042],
  ]) {
    let total = 0;
    for (let seed = 0; seed < 100; seed++) {
      fading.draw(seed, gains);
      for (let i = 0; i < 32; i++)
        total += gains.re[i] * gains.re[32 * lag + i] + gains.im[i] * gains.im[32 * lag + i];
    }
    expect(Math.abs(total / 3200 - expected)).toBeLessThan(0.06);
  }
});

test("paths that are not within a fraction of a chip are refused", () => {
  expect(() => simulate({}, 8, 1, multipathOf([0, 1e-6], 0))).toThrow(
    /flat channel.*2 paths span 1.00 chips/,
  );
});
