import { expect, test } from "vitest";
import { smrcm } from "../../../src/schemes/smrcm/index.js";
import { awgnBer, rayleighMrcBer } from "../../../src/schemes/theory.js";
import { arena } from "../../dsp/signals.js";
import { parametersOf } from "./support.js";

/** Runs the frames, and returns the BER of an iteration (from 1) and of one priority or both. */
function run(settings, ebn0Db, frames, multipath?) {
  const parameters = parametersOf(settings);
  const slots = smrcm.slots(parameters);
  const link = smrcm.createIdealLink(arena, parameters, { seed: 1, multipath });
  let totals = Array.from(link.bitErrors);
  for (let trial = 0; trial < frames; trial++) {
    link.runTrial(trial, ebn0Db);
    totals = totals.map((total, n) => total + link.bitErrors[n]);
  }
  return ({ iteration = link.iterations, layer = undefined } = {}) => {
    let [errors, bits] = [0, 0];
    for (const [n, slot] of slots.entries()) {
      if (layer !== undefined && slot.layer !== layer) continue;
      errors += totals[(iteration - 1) * slots.length + n];
      bits += frames * slot.infoBits;
    }
    return errors / bits;
  };
}

function expectWithin(ber, reference, factor) {
  expect(ber).toBeGreaterThan(reference / factor);
  expect(ber).toBeLessThan(reference * factor);
}

test.each(["", "scrambler=qpsk pilotPower=1"])("one uncoded user follows Q(√(2·Eb/N0)) %s", (settings) => {
  expectWithin(run(`mode=usm users=1 ${settings}`, 6, 2000)(), awgnBer(6), 1.12);
});

test("one uncoded user in block fading follows the Rayleigh formula", () => {
  const ber = run("mode=usm users=1 channel=rayleigh speedKmh=0", 3, 2000)();
  expectWithin(ber, rayleighMrcBer(3), 1.12);
});

test("fading that is fast against a bit is averaged away", () => {
  const ber = run("mode=usm users=1 channel=rayleigh chipRate=20e3", 4, 60)();
  expect(ber).toBeGreaterThan(awgnBer(4));
  expect(ber).toBeLessThan(rayleighMrcBer(4, new Array(8).fill(1 / 8)));
});

// From an independent simulation; test/reference has all of its points.
test.each([
  ["mode=uep", 7, 2.45e-3, 200, 1.25],
  ["mode=eep", 3, 4.85e-3, 300, 1.3],
  ["hpa=rapp", 5, 6.39e-3, 300, 1.35],
  ["users=1 channel=rayleigh", 8, 2.34e-2, 2000, 1.4],
  ["users=8 spreading=16", 7, 2.96e-2, 200, 1.2],
  ["users=8 spreading=16 receiver=turbo schedule=serial iterations=4", 4, 6.54e-3, 200, 1.35],
])("%s at %d dB has BER %d", (settings, ebn0Db, reference, frames, factor) => {
  expectWithin(run(settings, ebn0Db, frames)(), reference, factor);
});

test("errors are counted for each iteration and each priority", () => {
  const at5Db = run("", 5, 1000);
  expectWithin(at5Db({ iteration: 2 }), 2.82e-3, 1.4);
  expectWithin(at5Db(), 1.62e-3, 1.35);
  expect(at5Db({ layer: "high" })).toBeLessThan(at5Db({ layer: "low" }) / 100);
  expectWithin(run("lpPowerDb=3", 3, 600)({ layer: "high" }), 1.8e-3, 1.5);
});

test("iterations undo steady echoes, down to near the bound of one path", () => {
  const paths = [0.5, 0.3, 0.2].map((power, n) => ({
    delaySeconds: (2 * n) / 3.84e6,
    power,
    steadyShare: 1,
    phaseRad: n,
  }));
  const ber = run("mode=usm spreading=16 scrambler=qpsk iterations=6", 7, 300, { paths, dopplerHz: 0 });
  expect(ber({ iteration: 1 })).toBeGreaterThan(20 * awgnBer(7));
  expect(ber()).toBeGreaterThan(0.85 * awgnBer(7));
  expect(ber()).toBeLessThan(awgnBer(6.5));
});

test("a trial depends on its seed alone", () => {
  const link = smrcm.createIdealLink(arena, parametersOf("channel=rayleigh receiver=turbo"), { seed: 1 });
  const [first, other, again] = [7, 8, 7].map((seed) => {
    link.runTrial(seed, 1);
    return [...link.bitErrors];
  });
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
});
