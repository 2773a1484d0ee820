import type { Command } from "commander";
import * as z from "zod";
import { emulatorSchema } from "../../channel/settings.js";
import type { ParameterSchema } from "../../common/parameters.js";
import { formatQuantity } from "../../common/quantity.js";
import { payloadCapacityBytes } from "../../frame/packet.js";
import {
  DEFAULT_PROFILE,
  layoutOf,
  PROFILES,
  type Profile,
  profileNamed,
  schemaOf,
  setupOf,
} from "../../frame/profiles.js";
import { EMULATOR_PREFIX } from "../config.js";
import { printResult, tableOf } from "../output.js";

interface ProfileFacts extends Profile {
  readonly chipRateHz: number;
  readonly sampleRate: number;
  readonly frameSeconds: number;
  readonly streams: number;
  readonly payloadBps: number;
}

interface KeyFacts {
  readonly key: string;
  readonly value: unknown;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly choices?: readonly unknown[];
  readonly description?: string;
}

function factsOf(profile: Profile): ProfileFacts {
  const setup = setupOf(profile.name);
  const { chipRateHz, defaultSampleRateHz: sampleRate, frameSeconds, slots } = layoutOf(setup);
  const payloadBps = (8 * slots.reduce((sum, slot) => sum + payloadCapacityBytes(slot), 0)) / frameSeconds;
  const { parameters } = setup;
  return { ...profile, chipRateHz, sampleRate, frameSeconds, streams: slots.length, payloadBps, parameters };
}

function keysOf(schema: ParameterSchema, values: Record<string, unknown>, prefix = ""): KeyFacts[] {
  return Object.entries(schema.shape).map(([key, type]) => {
    const { minimum, maximum, enum: choices, description } = z.toJSONSchema(type, { unrepresentable: "any" });
    return { key: prefix + key, value: values[key], minimum, maximum, choices, description };
  });
}

function listText(profiles: readonly ProfileFacts[]): string {
  const rows = profiles.map((profile) => [
    profile.name === DEFAULT_PROFILE ? `${profile.name} (default)` : profile.name,
    profile.scheme,
    formatQuantity(profile.sampleRate, "sps"),
    formatQuantity(profile.payloadBps, "bit/s"),
    profile.title,
  ]);
  return tableOf([["Profile", "Scheme", "Sample rate", "Payload", "What it is"], ...rows]);
}

function keysText(keys: readonly KeyFacts[]): string {
  const rows = keys.map(({ key, value, minimum, maximum, choices, description = "" }) => {
    const range = choices?.join(", ") ?? (minimum === undefined ? undefined : `${minimum} to ${maximum}`);
    return [key, String(value ?? ""), range === undefined ? description : `${description} [${range}]`];
  });
  return tableOf([["Key", "Value", "Meaning [range]"], ...rows]);
}

function profiles(name: string | undefined, { json }: { readonly json?: boolean }): Promise<void> {
  if (name === undefined) {
    const all = PROFILES.map(factsOf);
    return printResult(json ? JSON.stringify(all) : listText(all));
  }
  const facts = factsOf(profileNamed(name));
  const keys = [
    ...keysOf(schemaOf(name), facts.parameters),
    ...keysOf(emulatorSchema, emulatorSchema.parse({}), EMULATOR_PREFIX),
  ];
  return printResult(json ? JSON.stringify({ ...facts, keys }) : `${listText([facts])}\n\n${keysText(keys)}`);
}

export function addProfilesCommand(program: Command): void {
  program
    .command("profiles")
    .description("list the profiles, or the keys of one")
    .argument("[name]", "a profile")
    .option("--json", "print the result as one line of JSON")
    .action(profiles);
}
