import { dopplerHz, powerFromDb } from "../../common/units.js";
import type { Multipath } from "../../dsp/multipath.js";
import type { CiParameters } from "./parameters.js";

/** ITU Vehicular A with its delays rounded to whole chips at 3.84 Mchip/s. They stay in chips at any rate. */
const VEHA_DELAYS_CHIPS = [0, 1, 3, 4, 7, 10];
const VEHA_PROFILE = [0, -1, -9, -10, -15, -20].map(powerFromDb);
const VEHA_TOTAL = VEHA_PROFILE.reduce((sum, power) => sum + power);
export const VEHA_POWERS = VEHA_PROFILE.map((power) => power / VEHA_TOTAL);

/** The channel that the scheme's own keys describe. `fixed` has the mean amplitudes of `veha`, in phase. */
export function multipathOf({ channel, chipRate, speedKmh, carrierHz }: CiParameters): Multipath {
  const powers = channel === "awgn" ? [1] : VEHA_POWERS;
  const fades = channel === "veha";
  return {
    paths: powers.map((power, path) => ({
      delaySeconds: VEHA_DELAYS_CHIPS[path] / chipRate,
      power,
      steadyShare: fades ? 0 : 1,
      phaseRad: 0,
    })),
    dopplerHz: fades ? dopplerHz(speedKmh, carrierHz) : 0,
  };
}
