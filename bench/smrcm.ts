import { applySettings } from "../src/common/settings.js";
import type { Arena } from "../src/dsp/arena.js";
import { profileNamed } from "../src/frame/profiles.js";
import type { Parameters } from "../src/schemes/scheme.js";
import { smrcm } from "../src/schemes/smrcm/index.js";
import { formatOf } from "../src/schemes/smrcm/parameters.js";
import type { BenchCase, PreparedCase } from "./case.js";

const MOST_BER = 5e-3;

/** Whole trials, at an Eb/N0 where few bits are wrong. */
function idealCase(name: string, settings: Parameters, ebn0Db: number): BenchCase {
  const prepare = (arena: Arena): PreparedCase => {
    const parameters = applySettings(smrcm.parameters, settings);
    const { chipCount } = formatOf(parameters);
    const slots = smrcm.slots(parameters);
    const frameBits = slots.reduce((sum, { infoBits }) => sum + infoBits, 0);
    const link = smrcm.createIdealLink(arena, parameters, { seed: 1 });
    const lastErrors = link.bitErrors.subarray(-slots.length);
    let frames = 0;
    let wrongBits = 0;
    return {
      run(): number {
        link.runTrial(frames++, ebn0Db);
        for (const errors of lastErrors) wrongBits += errors;
        return chipCount;
      },
      verify: (): boolean => wrongBits < MOST_BER * frames * frameBits,
    };
  };
  return { name: `smrcm: ideal, ${name}`, unit: "chip", prepare };
}

const { preambleChips: _preamble, headerChips: _header, ...layers } = profileNamed("layers").parameters;

export const cases: readonly BenchCase[] = [
  idealCase("defaults", {}, 6),
  idealCase("amplifier and fading", { hpa: "rapp", channel: "rayleigh" }, 20),
  idealCase("8 users, turbo", { users: 8, spreading: 16, receiver: "turbo", schedule: "serial" }, 6),
  idealCase("as in layers", layers, 6),
];
