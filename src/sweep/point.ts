// What a sweep measures, as plain JSON: it crosses threads and goes into result files.
import { checkEmulatorSettings, type EmulatorSettings, emulatorSchema } from "../channel/settings.js";
import { InputError } from "../common/errors.js";
import { applySettings } from "../common/settings.js";
import { DEFAULT_PROFILE, layoutOf, PROFILES, profileNamed, schemaOf, setupOf } from "../frame/profiles.js";
import type { Setup } from "../frame/setup.js";
import { schemeNamed } from "../schemes/registry.js";
import type { Parameters } from "../schemes/scheme.js";
import { type AirTrial, type AirTrialRequest, airTrialOf, bitsComparedOnAir } from "./air-trial.js";

export const LEVELS = ["ideal", "waveform"] as const;
export type Level = (typeof LEVELS)[number];

export const DEFAULT_PRECISION = 0.1;
export const DEFAULT_MAX_BITS = 5e7;
const MAX_EBN0_DB = 100;

/** The emulator's keys that describe the paths. The others mean nothing to a receiver that is told the truth. */
export const PATH_KEYS: readonly string[] = ["channel", "speed", "carrier", "taps", "ricianK"];

export type StopRule =
  | { readonly frames: number }
  /** Until both ends of the interval are within precision·BER of the BER. At 0 only `maxBits` ends it. */
  | { readonly precision: number; readonly maxBits: number };

export interface Point {
  readonly level: Level;
  readonly scheme: string;
  /** Absent where it started from the paper's settings. */
  readonly profile?: string;
  /** Of the file that the scheme comes from, if it is a plug-in's. */
  readonly pluginSha256?: string;
  /** Every key. */
  readonly parameters: Parameters;
  /** At `ideal` only `PATH_KEYS`, and absent where the scheme's own keys describe the channel. */
  readonly emulator?: Partial<EmulatorSettings>;
  readonly ebn0Db: number;
  readonly seed: number;
  readonly stop: StopRule;
  /** The bits that are compared in one frame, over all users. */
  readonly frameBits: number;
  /** At `waveform`. */
  readonly air?: AirTrial;
}

/** A point as people write it. Values may be text, and what is left out takes its default. */
export interface PointRequest extends AirTrialRequest {
  readonly level?: Level;
  /** A scheme starts from its paper's settings, a profile from its own. Give one of the two. */
  readonly scheme?: string;
  readonly profile?: string;
  readonly keys?: Parameters;
  /** Without their prefix. */
  readonly emulatorKeys?: Parameters;
  readonly ebn0Db: number;
  readonly seed: number;
  readonly stop?: { readonly frames?: number; readonly precision?: number; readonly maxBits?: number };
}

type Subject = Pick<Point, "scheme" | "parameters" | "emulator" | "frameBits" | "air">;

function emulatorOf(keys: Parameters): EmulatorSettings {
  const settings = applySettings(emulatorSchema, keys, "emulator.");
  checkEmulatorSettings(settings);
  if (settings.channel === "clean")
    throw new InputError("channel clean has no noise, so no Eb/N0; use awgn, which also takes emulator.taps");
  return settings;
}

function pathSettingsOf(keys: Parameters): Partial<EmulatorSettings> | undefined {
  const settings = emulatorOf(keys);
  const given = PATH_KEYS.find((key) => keys[key] !== undefined);
  if (given === undefined) return undefined;
  if (keys.channel === undefined && keys.taps === undefined)
    throw new InputError(
      `the emulator's ${given} needs --channel at the ideal level; without it the scheme's own keys describe the channel`,
    );
  return Object.fromEntries(Object.entries(settings).filter(([key]) => PATH_KEYS.includes(key)));
}

function idealSubject({ scheme: name, profile, keys, emulatorKeys = {} }: PointRequest): Subject {
  const preset = name === undefined ? profileNamed(profile ?? DEFAULT_PROFILE) : undefined;
  const scheme = schemeNamed(preset?.scheme ?? String(name));
  const schema = preset ? schemaOf(preset.name) : scheme.parameters;
  const parameters = applySettings(schema, { ...preset?.parameters, ...keys });
  scheme.check(parameters);
  const frameBits = scheme.slots(parameters).reduce((sum, { infoBits }) => sum + infoBits, 0);
  return { scheme: scheme.name, parameters, emulator: pathSettingsOf(emulatorKeys), frameBits };
}

/** The paper's settings on the waveform of the scheme's first profile. */
function paperSetupOf(name: string, keys?: Parameters): Setup {
  const paper = applySettings(schemeNamed(name).parameters, {});
  const profile = PROFILES.find(({ scheme }) => scheme === name);
  if (profile === undefined)
    throw new InputError(`${name} has no profile, and so no waveform; use --level ideal`);
  try {
    setupOf(profile.name, paper);
  } catch (error) {
    if (error instanceof InputError && Object.keys(keys ?? {}).length === 0)
      throw new InputError(
        `the paper's settings of ${name} do not go on the air (${error.message}); use --profile ${profile.name}`,
      );
  }
  return setupOf(profile.name, { ...paper, ...keys });
}

function waveformSubject(request: PointRequest): Subject {
  const { scheme, profile = DEFAULT_PROFILE, keys, emulatorKeys = {} } = request;
  const setup = scheme === undefined ? setupOf(profile, keys) : paperSetupOf(scheme, keys);
  const layout = layoutOf(setup);
  const { snrDb, ...air } = airTrialOf(setup, layout, request);
  return {
    scheme: setup.scheme,
    parameters: setup.parameters,
    emulator: { ...emulatorOf(emulatorKeys), snr: snrDb },
    frameBits: layout.slots.reduce((sum, slot) => sum + bitsComparedOnAir(slot), 0),
    air,
  };
}

/** Checks a request whole, and throws an `InputError` for a bad one. */
export function pointOf(request: PointRequest): Point {
  const { level = "ideal", scheme, profile, ebn0Db, seed } = request;
  const { frames, precision = DEFAULT_PRECISION, maxBits = DEFAULT_MAX_BITS } = request.stop ?? {};
  if (scheme !== undefined && profile !== undefined)
    throw new InputError(`give a scheme or a profile, not both: got ${scheme} and ${profile}`);
  if (!(Math.abs(ebn0Db) <= MAX_EBN0_DB))
    throw new InputError(`Eb/N0 must lie within ±${MAX_EBN0_DB} dB, got ${ebn0Db}`);
  const subject = level === "ideal" ? idealSubject(request) : waveformSubject(request);
  return {
    level,
    profile: scheme === undefined ? profileNamed(profile ?? DEFAULT_PROFILE).name : undefined,
    ...subject,
    pluginSha256: schemeNamed(subject.scheme).pluginSha256,
    ebn0Db,
    seed,
    stop: frames === undefined ? { precision, maxBits } : { frames },
  };
}

/** Trials of two versions of a plug-in must not be added up. */
export function checkPlugin({ scheme, pluginSha256 }: Point): void {
  if (schemeNamed(scheme).pluginSha256 !== pluginSha256)
    throw new InputError(`the plug-in of ${scheme} has changed since this sweep began; start a new one`);
}
