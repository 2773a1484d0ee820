// Command lines for a POSIX shell that start a run as it is now.
import { emulatorSchema } from "../channel/settings.js";
import { setupOf } from "../frame/profiles.js";
import type { RunPlan } from "../link/plan.js";
import { EMULATOR } from "./controls.js";

const CHANNEL_FLAGS = ["channel", "snr", "speed", "cfo", "ppm"];

export function commandLineOf(words: readonly string[]): string {
  const quoted = (word: string): string =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  return ["chipweave", ...words].map(quoted).join(" ");
}

function textOf(value: unknown): string {
  return Array.isArray(value) ? `[${value.map(textOf).join(",")}]` : String(value);
}

function changes(
  values: Readonly<Record<string, unknown>>,
  defaults: Readonly<Record<string, unknown>>,
): [string, string][] {
  return Object.entries(values)
    .map(([key, value]): [string, string] => [key, textOf(value)])
    .filter(([key, text]) => text !== textOf(defaults[key]));
}

/** The setup and channel of an emulated link, without its files and its length. */
export function linkWords({ setup, layout, sampleRateHz, channel }: RunPlan): string[] {
  const keys = changes(setup.parameters, setupOf(setup.profile).parameters);
  const emulatorKeys = changes(channel?.settings ?? {}, emulatorSchema.parse({}));
  return [
    ...["link", "--profile", setup.profile],
    ...keys.flatMap(([key, text]) => ["--set", `${key}=${text}`]),
    ...emulatorKeys.flatMap(([key, text]) =>
      CHANNEL_FLAGS.includes(key) ? [`--${key}`, text] : ["--set", `${EMULATOR}${key}=${text}`],
    ),
    ...(sampleRateHz === layout.defaultSampleRateHz ? [] : ["--rate", String(sampleRateHz)]),
    ...(channel ? ["--seed", String(channel.seed)] : []),
  ];
}

/** `words` with other values for some flags. */
export function withFlags(words: readonly string[], flags: Readonly<Record<string, unknown>>): string[] {
  const given = Object.entries(flags).filter(([, value]) => value !== undefined);
  const names = given.map(([name]) => `--${name}`);
  const kept = words.filter(
    (word, n) => !names.includes(word.split("=")[0]) && !names.includes(words[n - 1]),
  );
  return [...kept, ...given.flatMap(([name, value]) => [`--${name}`, textOf(value)])];
}
