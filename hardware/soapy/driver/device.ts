// Finds a radio, opens it and asks for its limits.
import { SAMPLE_FORMATS } from "../../stream.js";
import {
  type Direction,
  type DirectionLimits,
  type GainStage,
  OVERALL_GAIN,
  type RadioLimits,
} from "../limits.js";
import type { LibraryInfo } from "../messages.js";
import type { RadioName } from "../name.js";
import type { Pointer } from "../native.js";
import { quirksOf } from "../quirks.js";
import { soapy, takeKwargsList, takeRanges, takeSettingKeys, takeString, takeStrings } from "./library.js";

export const DIRECTION_CODES: Readonly<Record<Direction, number>> = { transmit: 0, receive: 1 };

export function inspectLibrary(): LibraryInfo {
  return { version: soapy()._getLibVersion(), modules: takeStrings(soapy()._listModules) };
}

export function findDevices({ args }: RadioName): Record<string, string>[] {
  return takeKwargsList((length) => soapy().enumerateStrArgs(args, length));
}

export function openDevice({ driver, args }: RadioName): Pointer {
  const device = soapy().makeStrArgs(args);
  if (device !== null) return device;
  const cause = soapy().lastError();
  const hasModule = inspectLibrary().modules.some((path) => path.toLowerCase().includes(driver));
  const advice = hasModule
    ? "check its cable, that no other program has it open, and that you may use it (udev rules)"
    : `check that its module is installed (on Debian or Ubuntu: soapysdr0.8-module-${driver})`;
  throw new Error(
    `no such radio can be opened (${cause}); ${advice}; \`chipweave devices\` lists the radios`,
  );
}

function gainsOf(device: Pointer, code: number): GainStage[] {
  const api = soapy();
  const names = takeStrings((length) => api.listGains(device, code, 0, length));
  if (names.length > 0)
    return names.map((name) => ({ name, ...api.getGainElementRange(device, code, 0, name) }));
  const overall = api.getGainRange(device, code, 0);
  return overall.max > overall.min ? [{ name: OVERALL_GAIN, ...overall }] : [];
}

function directionLimits(device: Pointer, driver: string, direction: Direction): DirectionLimits | undefined {
  const api = soapy();
  const code = DIRECTION_CODES[direction];
  const channels = api.getNumChannels(device, code);
  if (channels === 0) return undefined;
  const scale = new Float64Array(1);
  const native = takeString(api.getNativeStreamFormat(device, code, 0, scale)).toLowerCase();
  // A packed format is left to the driver, which can always give floats.
  const format = scale[0] > 0 ? SAMPLE_FORMATS.find((name) => name === native) : undefined;
  const biasSettings = takeSettingKeys((length) => api.getSettingInfo(device, length)).filter((key) =>
    /^bias(_?t|$)/i.test(key),
  );
  const suffix = direction === "receive" ? "rx" : "tx";
  const reported: DirectionLimits = {
    channels,
    frequenciesHz: takeRanges((length) => api.getFrequencyRange(device, code, 0, length)),
    ratesHz: takeRanges((length) => api.getSampleRateRange(device, code, 0, length)),
    filtersHz: takeRanges((length) => api.getBandwidthRange(device, code, 0, length)),
    gains: gainsOf(device, code),
    antennas: takeStrings((length) => api.listAntennas(device, code, 0, length)),
    format: format ?? "cf32",
    fullScale: format === undefined ? 1 : scale[0],
    biasSetting: biasSettings.find((key) => key.endsWith(suffix)) ?? biasSettings[0],
  };
  return quirksOf(driver).correct?.(direction, reported) ?? reported;
}

export function limitsOf(device: Pointer, driver: string): RadioLimits {
  const api = soapy();
  const receive = directionLimits(device, driver, "receive");
  const transmit = directionLimits(device, driver, "transmit");
  return {
    driver,
    hardware: takeString(api.getHardwareKey(device)) || driver,
    isFullDuplex: Boolean(receive && transmit) && api.getFullDuplex(device, DIRECTION_CODES.receive, 0),
    clockSources: takeStrings((length) => api.listClockSources(device, length)),
    receive,
    transmit,
  };
}
