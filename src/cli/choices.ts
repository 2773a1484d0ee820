// From flags, a config file and a recording's metadata to a checked setup and channel.
import type { StreamInfo } from "../../hardware/stream.js";
import { checkEmulatorSettings, type EmulatorSettings, emulatorSchema } from "../channel/settings.js";
import { InputError } from "../common/errors.js";
import { applySettings, quote } from "../common/settings.js";
import {
  checkSampleRate,
  DEFAULT_PROFILE,
  layoutOf,
  PROFILES,
  schemaOf,
  setupOf,
} from "../frame/profiles.js";
import type { AirLayout, Setup } from "../frame/setup.js";
import type { Air } from "../link/plan.js";
import { EMULATOR_PREFIX, isMapping, readConfig } from "./config.js";
import { CHANNEL_FLAGS, type ChannelFlags, type RadioFlags, type SetupFlags } from "./flags.js";

export const DEFAULT_SEED = 1;

/** What the user asked for, not yet checked. */
export interface Choices {
  readonly profile?: string;
  readonly keys: Readonly<Record<string, unknown>>;
  /** Without their prefix. */
  readonly emulatorKeys: Readonly<Record<string, unknown>>;
}

export interface NamedSource {
  readonly name: string;
  readonly info: StreamInfo;
}

function splitAssignment(text: string): [string, string] {
  const at = text.indexOf("=");
  if (at < 1) throw new InputError(`--set takes key=value, such as codes=8; got ${quote(text)}`);
  return [text.slice(0, at).trim(), text.slice(at + 1)];
}

/** Gives keys their usual letter case, so that a later one overrides an earlier one however each was written. */
function respelt(entries: readonly (readonly [string, unknown])[]): [string, unknown][] {
  if (entries.length === 0) return [];
  const known = [
    ...PROFILES.flatMap(({ name }) => Object.keys(schemaOf(name).shape)),
    ...Object.keys(emulatorSchema.shape).map((key) => EMULATOR_PREFIX + key),
  ];
  const usual = new Map(known.map((key) => [key.toLowerCase(), key]));
  return entries.map(([key, value]) => [
    known.includes(key) ? key : (usual.get(key.toLowerCase()) ?? key),
    value,
  ]);
}

/**
 * Flags win over --set, and --set over the config file. A command without an emulator passes over
 * a config file's emulator keys, so that one file serves all commands.
 */
export async function readChoices(
  flags: SetupFlags & ChannelFlags,
  { hasEmulator }: { readonly hasEmulator: boolean },
): Promise<Choices> {
  const config = flags.config === undefined ? undefined : await readConfig(flags.config);
  const assignments = respelt((flags.set ?? []).map(splitAssignment));
  const isEmulators = ([key]: readonly [string, unknown]): boolean => key.startsWith(EMULATOR_PREFIX);
  const misplaced = hasEmulator ? undefined : assignments.find(isEmulators);
  if (misplaced) throw new InputError(`${misplaced[0]} needs an emulator, which only link and channel have`);

  const all = [...respelt(Object.entries(config?.keys ?? {})), ...assignments];
  return {
    profile: flags.profile ?? config?.profile,
    keys: Object.fromEntries(all.filter((entry) => !isEmulators(entry))),
    emulatorKeys: Object.fromEntries([
      ...all.filter(isEmulators).map(([key, value]) => [key.slice(EMULATOR_PREFIX.length), value]),
      ...CHANNEL_FLAGS.filter((key) => flags[key] !== undefined).map((key) => [key, flags[key]]),
    ]),
  };
}

function recordedSetup({ name, info }: NamedSource): (Setup & Pick<Air, "terminal">) | undefined {
  const { setup } = info;
  if (setup === undefined) return undefined;
  try {
    if (!isMapping(setup) || typeof setup.profile !== "string" || !isMapping(setup.parameters))
      throw new InputError("it needs a profile and parameters");
    const terminal = /^\d+$/.test(String(setup.terminal)) ? Number(setup.terminal) : undefined;
    return { ...setupOf(setup.profile, setup.parameters), terminal };
  } catch (error) {
    throw new InputError(`${name} has a bad setup, which --profile can replace: ${(error as Error).message}`);
  }
}

/** A profile replaces a recording's setup, and keys change it. */
export function airOf(
  { profile, keys }: Choices,
  { rate, terminal }: RadioFlags & { readonly terminal?: number },
  source?: NamedSource,
): Air {
  const recorded = source && profile === undefined ? recordedSetup(source) : undefined;
  const setup = setupOf(profile ?? recorded?.profile ?? DEFAULT_PROFILE, {
    ...recorded?.parameters,
    ...keys,
  });
  const layout = layoutOf(setup);
  if (source?.info.lacksRate && rate === undefined)
    throw new InputError(`${source.name} has no sample rate: give --rate`);
  const sampleRateHz = rate ?? source?.info.sampleRateHz ?? layout.defaultSampleRateHz;
  checkSampleRate(layout, sampleRateHz);
  terminal ??= recorded?.terminal;
  return {
    setup,
    layout: terminal === undefined ? layout : narrowed(layout, terminal),
    sampleRateHz,
    terminal,
  };
}

function narrowed(layout: AirLayout, terminal: number): AirLayout {
  const side = layout.terminalsAre;
  if (side === undefined) throw new InputError("--terminal needs a profile with several terminals");
  const count = layout[side].length;
  if (terminal >= count) throw new InputError(`--terminal must be from 0 to ${count - 1}, got ${terminal}`);
  return { ...layout, [side]: [layout[side][terminal]] };
}

/** A scheme's own channel keys look like the emulator's, and would otherwise be ignored in silence. */
export function idealKeyWarnings({ keys }: Choices, { profile }: Setup): string[] {
  const { shape } = schemaOf(profile);
  return Object.keys(keys)
    .filter((key) => key === "channel" || shape[key].description?.includes("ideal level"))
    .map(
      (key) => `the key ${key} describes only the ideal level; the emulator follows --channel and --speed`,
    );
}

/** The Doppler shift follows `frequencyHz`, unless emulator.carrier is given. */
export function emulatorSettingsOf(
  { emulatorKeys }: Pick<Choices, "emulatorKeys">,
  frequencyHz?: number,
): EmulatorSettings {
  const carrier = frequencyHz ? { carrier: frequencyHz } : {};
  const settings = applySettings(emulatorSchema, { ...carrier, ...emulatorKeys }, EMULATOR_PREFIX);
  checkEmulatorSettings(settings);
  return settings;
}
