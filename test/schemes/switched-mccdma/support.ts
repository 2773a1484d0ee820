import { afterEach } from "vitest";
import { applySettings } from "../../../src/common/settings.js";
import { Arena, type Iq } from "../../../src/dsp/arena.js";
import type { Multipath } from "../../../src/dsp/multipath.js";
import { deriveSeed, type Random } from "../../../src/dsp/random.js";
import { switchedMccdma } from "../../../src/schemes/switched-mccdma/index.js";

export const arena = new Arena();
afterEach(() => arena.release());

export function parametersOf(keys = {}) {
  return applySettings(switchedMccdma.parameters, keys);
}

/** Adds CN(0, power) to every element. */
export function addGaussian(x: Iq, random: Random, power = 1): Iq {
  for (const rail of [x.re, x.im])
    rail.set(rail.map((value) => value + Math.sqrt(power / 2) * random.gaussian()));
  return x;
}

/** The ideal link's BER after each stage. */
export function bersOf(keys, ebn0Db: number, trials: number, multipath?: Multipath): number[] {
  const parameters = parametersOf(keys);
  const slots = switchedMccdma.slots(parameters);
  const link = switchedMccdma.createIdealLink(arena, parameters, { seed: 1, multipath });
  const errors = Array(link.iterations).fill(0);
  for (let trial = 0; trial < trials; trial++) {
    link.runTrial(deriveSeed(1, trial), ebn0Db);
    for (const [at, count] of link.bitErrors.entries()) errors[Math.floor(at / slots.length)] += count;
  }
  return errors.map((count) => count / (trials * slots.length * slots[0].infoBits));
}
