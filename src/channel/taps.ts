// Paths as text: a comma list of DELAY:POWER[:fading|:steady[:PHASE]], such as 0:0:steady,310ns:-1.
import { InputError } from "../common/errors.js";
import { powerFromDb } from "../common/units.js";
import type { PropagationPath } from "../dsp/multipath.js";

const MAX_PATHS = 64;
const MAX_DELAY_SECONDS = 1e-3;
const MAX_POWER_DB = 100;
const UNITS_PER_SECOND: Readonly<Record<string, number>> = { n: 1e9, u: 1e6, µ: 1e6, μ: 1e6, m: 1e3 };

const NUMBER = String.raw`([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)`;
const PATH = new RegExp(
  `^${NUMBER} ?([nuµμm])?s? ?: ?${NUMBER} ?(?:dB)?(?: ?: ?(?:fading|(steady)(?: ?: ?${NUMBER})?))?$`,
);

export const TAPS_FORM =
  "a list of DELAY:DB or DELAY:DB:steady[:DEGREES], such as 0:0:steady,310ns:-1,1.2us:-9";

function pathOf(text: string): PropagationPath {
  const match = PATH.exec(text);
  if (match === null) throw new InputError(`must be ${TAPS_FORM}; cannot read ${JSON.stringify(text)}`);
  const [, delay, unit, powerDb, steady, phaseDeg = "0"] = match;
  const delaySeconds = Number(delay) / (UNITS_PER_SECOND[unit] ?? 1);
  if (!(delaySeconds >= 0 && delaySeconds <= MAX_DELAY_SECONDS))
    throw new InputError(`must have delays from 0 to 1ms, in s, ms, us or ns; ${text} does not`);
  if (Math.abs(Number(powerDb)) > MAX_POWER_DB || Math.abs(Number(phaseDeg)) > 360)
    throw new InputError(
      `must have powers within ±${MAX_POWER_DB} dB and phases within ±360; ${text} does not`,
    );
  return {
    delaySeconds,
    power: powerFromDb(Number(powerDb)),
    steadyShare: steady === undefined ? 0 : 1,
    phaseRad: (Number(phaseDeg) * Math.PI) / 180,
  };
}

/** The paths, with powers scaled to sum to 1. An error's message reads on from the key's name. */
export function parseTaps(text: string): PropagationPath[] {
  const items = text.split(",");
  if (items.length > MAX_PATHS)
    throw new InputError(`must have at most ${MAX_PATHS} paths, not ${items.length}`);
  const paths = items.map((item) => pathOf(item.trim()));
  const total = paths.reduce((sum, { power }) => sum + power, 0);
  return paths.map((path) => ({ ...path, power: path.power / total }));
}
