// Paths as text: a comma list of DELAY:POWER[:fading|:steady[:PHASE]], such as 0:0:steady,310ns:-1.
import { InputError } from "../common/errors.js";
import { parseQuantity } from "../common/quantity.js";
import { quote } from "../common/settings.js";
import { powerFromDb } from "../common/units.js";
import type { PropagationPath } from "../dsp/multipath.js";

export const MAX_PATHS = 64;
const MAX_DELAY_SECONDS = 1e-3;
const MAX_POWER_DB = 100;
const PATH = /^([^:]+):([^:]+)(?::\s*(?:fading|(steady)(?:\s*:([^:]+))?))?$/i;

export const TAPS_FORM =
  "a list of DELAY:DB or DELAY:DB:steady[:DEGREES], such as 0:0:steady,310ns:-1,1.2us:-9";

function pathOf(text: string): PropagationPath {
  const [, delay = "", power = "", steady, phase = "0"] = PATH.exec(text) ?? [];
  const [delaySeconds, powerDb, phaseDegrees] = [delay, power, phase].map((field) => {
    try {
      return parseQuantity(field);
    } catch {
      throw new InputError(`must be ${TAPS_FORM} (cannot read ${quote(text)})`);
    }
  });
  if (delaySeconds < 0 || delaySeconds > MAX_DELAY_SECONDS)
    throw new InputError(`must have delays from 0 to 1ms, in s, ms, us or ns (unlike ${quote(text)})`);
  if (Math.abs(powerDb) > MAX_POWER_DB)
    throw new InputError(`must have powers within ±${MAX_POWER_DB} dB (unlike ${quote(text)})`);
  return {
    delaySeconds,
    power: powerFromDb(powerDb),
    steadyShare: steady === undefined ? 0 : 1,
    phaseRad: (phaseDegrees * Math.PI) / 180,
  };
}

/** The paths, with powers scaled to sum to 1. An error's message reads on from the key's name. */
export function parseTaps(text: string): PropagationPath[] {
  const items = text.split(",");
  if (items.length > MAX_PATHS) throw new InputError(`must have at most ${MAX_PATHS} paths`);
  const paths = items.map((item) => pathOf(item.trim()));
  const total = paths.reduce((sum, { power }) => sum + power, 0);
  return paths.map((path) => ({ ...path, power: path.power / total }));
}
