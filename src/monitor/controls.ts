// Which keys of a run can be changed while it runs. None that reaches a real transmitter is among them.
import * as z from "zod";
import { emulatorSchema } from "../channel/settings.js";
import { choice, type ParameterSchema } from "../common/parameters.js";
import { DEFAULT_PROFILE, PROFILES, schemaOf } from "../frame/profiles.js";
import type { RunPlan } from "../link/plan.js";
import type { Control, ValueSchema } from "./protocol.js";

export const EMULATOR = "emulator.";
export const RADIO = "radio.";
/** The stations get these when they are built. */
const STATION_KEYS = ["terminalPpm", "terminalRange", "terminalSpread"];

export const profileSchema = z.object({
  profile: choice(
    "A scheme, a waveform and a receiver; other keys go back to its defaults",
    PROFILES.map(({ name }) => name),
    DEFAULT_PROFILE,
  ),
});

export const radioSchema = z.object({
  freq: z
    .number({ error: "must be a number above 0" })
    .positive()
    .optional()
    .describe("Receive frequency, in Hz"),
  gain: z
    .string({ error: "must be DB or STAGE=DB,…" })
    .optional()
    .describe("Receive gain, in dB, or STAGE=DB,… for each stage"),
});
export type RadioTuning = z.infer<typeof radioSchema>;

export function controlsOf(
  schema: ParameterSchema<unknown>,
  values: Readonly<Record<string, unknown>>,
  prefix: string,
  rebuilds: (key: string) => boolean,
): Control[] {
  const { properties = {} } = z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
  return Object.entries(properties).map(([key, own]) => ({
    key: prefix + key,
    schema: own as ValueSchema,
    value: values[key] ?? null,
    rebuilds: rebuilds(key),
  }));
}

/** Only a link that lies wholly inside this process, and has no files, can be built anew. */
function canRebuild({ head, channel, tail, record }: RunPlan): boolean {
  if (head.kind !== "transmit" || tail.kind !== "receive" || channel === undefined) return false;
  return head.inputs.length + tail.outputs.length === 0 && record === undefined;
}

export function emulatorControls(plan: RunPlan): Control[] {
  if (plan.channel === undefined || plan.tail.kind !== "receive") return [];
  const { terminalsAre, twoWay } = plan.layout;
  return controlsOf(emulatorSchema, plan.channel.settings, EMULATOR, (key) => STATION_KEYS.includes(key))
    .filter(({ rebuilds }) => !rebuilds || (terminalsAre !== undefined && canRebuild(plan)))
    .filter(({ key }) => twoWay || !key.startsWith(`${EMULATOR}feedback`));
}

export function setupControls(plan: RunPlan): Control[] {
  if (!canRebuild(plan)) return [];
  const { profile, parameters } = plan.setup;
  const keys = controlsOf(schemaOf(profile), parameters, "", () => true);
  return [
    ...controlsOf(profileSchema, { profile }, "", () => true),
    ...keys.filter(({ schema }) => !schema.description?.includes("at the ideal level")),
  ];
}
