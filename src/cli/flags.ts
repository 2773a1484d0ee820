// The groups of flags that commands share.
import { type Command, Option } from "commander";
import { SAMPLE_FORMATS, type SampleFormat } from "../../hardware/stream.js";
import { CHANNEL_NAMES } from "../channel/settings.js";
import { InputError } from "../common/errors.js";
import { parseQuantity } from "../common/quantity.js";
import { quote, unknownName } from "../common/settings.js";
import { DEFAULT_PROFILE, PROFILES } from "../frame/profiles.js";

const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal", "silent"] as const;

export interface SetupFlags {
  readonly profile?: string;
  readonly config?: string;
  readonly set?: readonly string[];
}

export const CHANNEL_FLAGS = ["channel", "snr", "speed", "cfo", "ppm"] as const;
export type ChannelFlags = { readonly [Key in (typeof CHANNEL_FLAGS)[number]]?: string };

export interface RadioFlags {
  readonly freq?: number;
  readonly rate?: number;
  readonly format?: SampleFormat;
}

export interface LengthFlags {
  readonly frames?: number;
  readonly duration?: number;
}

export interface CommonFlags {
  readonly seed?: number;
  readonly json?: boolean;
  readonly logLevel: string;
  /** An address; true for the default one; false for --no-monitor. */
  readonly monitor?: string | boolean;
}

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function numberOption(
  flags: string,
  description: string,
  rule: string,
  isValid: (value: number) => boolean,
): Option {
  const option = new Option(flags, description);
  return option.argParser((text): number => {
    let value: number;
    try {
      value = parseQuantity(text);
    } catch (error) {
      throw new InputError(`${option.long} must be ${rule}: ${(error as Error).message}`);
    }
    if (!isValid(value)) throw new InputError(`${option.long} must be ${rule}, got ${quote(text)}`);
    return value;
  });
}

export function positiveOption(flags: string, description: string): Option {
  return numberOption(flags, description, "a number above 0", (value) => value > 0);
}

export function wholeOption(flags: string, description: string, min: number): Option {
  const rule = `a whole number from ${min} to 2^53 - 1`;
  return numberOption(flags, description, rule, (value) => Number.isSafeInteger(value) && value >= min);
}

export function choiceOption(flags: string, description: string, values: readonly string[]): Option {
  const option = new Option(flags, `${description}: ${values.join(", ")}`);
  return option.argParser((text): string => {
    if (!values.includes(text.toLowerCase())) throw unknownName(`${option.long}`, text, values);
    return text.toLowerCase();
  });
}

export function addSetupFlags(command: Command): void {
  const names = PROFILES.map(({ name }) => name).join(", ");
  command
    .optionsGroup("Setup:")
    .option("--profile <name>", `${names} (default: ${DEFAULT_PROFILE})`)
    .option("--config <file>", "a JSON or YAML file with a profile and keys")
    .option("--set <key=value>", "change one key; repeatable (see `chipweave profiles NAME`)", collect);
}

export function addChannelFlags(command: Command): void {
  command
    .optionsGroup("Channel (more with --set emulator.KEY=VALUE):")
    .option("--channel <name>", CHANNEL_NAMES.join(", "))
    .option("--snr <dB>", "signal power during a frame over the noise in one chip rate")
    .option("--speed <km/h>", "speed, for the fading")
    .option("--cfo <Hz>", "carrier offset")
    .option("--ppm <x>", "sample-clock error");
}

export function addRadioFlags(command: Command, { hasSamples }: { readonly hasSamples: boolean }): void {
  command
    .optionsGroup("Samples:")
    .addOption(positiveOption("--rate <Hz>", "sample rate, such as 7.68M"))
    .addOption(positiveOption("--freq <Hz>", "carrier frequency, such as 915M"));
  if (hasSamples) command.addOption(choiceOption("--format <format>", "sample format", SAMPLE_FORMATS));
}

export function addLengthFlags(command: Command): void {
  command
    .optionsGroup("Length:")
    .addOption(wholeOption("--frames <n>", "end after this many frames", 1).conflicts("duration"))
    .addOption(positiveOption("--duration <s>", "end after this many seconds of signal"));
}

export function addCommonFlags(command: Command, { hasMonitor }: { readonly hasMonitor: boolean }): void {
  command
    .optionsGroup("Common:")
    .addOption(wholeOption("--seed <n>", "one seed always gives the same result", 0))
    .option("--json", "print the result as one line of JSON")
    .addOption(
      choiceOption("--log-level <level>", "of the log on standard error", LOG_LEVELS).default("info"),
    );
  if (!hasMonitor) return;
  command
    .option("--monitor [[host:]port]", "serve the monitor, by default on 127.0.0.1:3840")
    .option("--no-monitor", "serve no monitor");
}
