import { readFileSync } from "node:fs";
import { attempt, checkReadable } from "../../hardware/files.js";
import { InputError } from "../common/errors.js";
import { quote } from "../common/settings.js";
import { decodeText } from "../common/text.js";

const CONFIG_VERSION = 1;
const MAX_CONFIG_BYTES = 2 ** 20;

export const EMULATOR_PREFIX = "emulator.";

export interface Config {
  readonly profile?: string;
  /** As --set names them. */
  readonly keys: Readonly<Record<string, unknown>>;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** JSON is YAML too, so one parser reads both and refuses a key that is given twice. */
async function parse(path: string): Promise<unknown> {
  if (checkReadable(path).size > MAX_CONFIG_BYTES)
    throw new InputError(`${path} is too large for a config file, which may have ${MAX_CONFIG_BYTES} bytes`);
  const bytes = attempt(`read ${path}`, () => readFileSync(path));
  const yaml = await import("yaml");
  try {
    return yaml.parse(decodeText(bytes), { logLevel: "error" }) ?? {};
  } catch (error) {
    const [cause] = (error as Error).message.split("\n");
    throw new InputError(`${path} is neither JSON nor YAML: ${cause.replace(/:$/, "")}`);
  }
}

export async function readConfig(path: string): Promise<Config> {
  const content = await parse(path);
  if (!isMapping(content)) throw new InputError(`${path} must hold keys with values, such as "codes: 8"`);
  const { version = CONFIG_VERSION, profile, emulator, ...keys } = content;
  if (String(version) !== String(CONFIG_VERSION))
    throw new InputError(
      `${path} has format version ${quote(version)}; this chipweave reads version ${CONFIG_VERSION}`,
    );
  if (profile !== undefined && typeof profile !== "string")
    throw new InputError(`${path}: profile must be a name, got ${quote(profile)}`);
  if (!isMapping(emulator ?? {})) throw new InputError(`${path}: emulator must hold keys with values`);
  for (const [key, value] of Object.entries(emulator ?? {})) keys[EMULATOR_PREFIX + key] = value;
  return { profile, keys };
}
