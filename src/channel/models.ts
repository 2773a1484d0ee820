// What the settings mean. It stands apart from their schema, so that an emulator's thread loads no zod.
import { InputError } from "../common/errors.js";
import { dopplerHz, powerFromDb } from "../common/units.js";
import type { Multipath, PropagationPath } from "../dsp/multipath.js";
import type { EmulatorSettings } from "./settings.js";
import { parseTaps, TAPS_FORM } from "./taps.js";

export const CHANNEL_NAMES = [
  "clean",
  "awgn",
  "rayleigh",
  "rician",
  "peda",
  "pedb",
  "veha",
  "vehb",
  "custom",
] as const;

type ChannelName = (typeof CHANNEL_NAMES)[number];

/** The fading channels with fixed paths. The last four are the test environments of ITU-R M.1225. */
const FADING_TAPS: Partial<Record<ChannelName, string>> = {
  rayleigh: "0:0",
  peda: "0:0, 110ns:-9.7, 190ns:-19.2, 410ns:-22.8",
  pedb: "0:0, 200ns:-0.9, 800ns:-4.9, 1200ns:-8, 2300ns:-7.8, 3700ns:-23.9",
  veha: "0:0, 310ns:-1, 710ns:-9, 1090ns:-10, 1730ns:-15, 2510ns:-20",
  vehb: "0:-2.5, 300ns:0, 8900ns:-12.8, 12900ns:-10, 17100ns:-25.2, 20000ns:-16",
};

/** Levels in dB have no zero to mean "off", so the far end of the range does. */
export const TONE_OFF_DB = -100;
export const BACKOFF_OFF_DB = 100;

/** Refuses values that are valid alone and not together. */
export function checkEmulatorSettings({ channel, taps }: EmulatorSettings): void {
  if (channel === "custom" && taps === "")
    throw new InputError(`channel custom needs emulator.taps: ${TAPS_FORM}`);
  if (taps !== "" && (channel === "rician" || channel in FADING_TAPS))
    throw new InputError(
      `channel ${channel} has its own paths: use emulator.taps with custom, awgn or clean`,
    );
}

function pathsOf({ channel, taps, ricianK }: EmulatorSettings): PropagationPath[] {
  const text = taps === "" ? FADING_TAPS[channel] : taps;
  if (text !== undefined) return parseTaps(text);
  const steadyShare = channel === "rician" ? 1 / (1 + powerFromDb(-ricianK)) : 1;
  return [{ delaySeconds: 0, power: 1, steadyShare, phaseRad: 0 }];
}

/** The paths and their Doppler spread. The common `delay` is not part of them. */
export function multipathOf(settings: EmulatorSettings): Multipath {
  checkEmulatorSettings(settings);
  return { paths: pathsOf(settings), dopplerHz: dopplerHz(settings.speed, settings.carrier) };
}
