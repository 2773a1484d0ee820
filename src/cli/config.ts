import { closeSync, openSync, readSync } from "node:fs";
import { attempt, checkReadable } from "../../hardware/files.js";
import { InputError } from "../common/errors.js";
import { quote } from "../common/settings.js";
import { decodeText, oneLine } from "../common/text.js";

const CONFIG_VERSION = 1;
/** The parser's time grows with the square of the number of keys. */
const MAX_CONFIG_BYTES = 2 ** 16;
const MAX_NESTING = 8;
/** As editors allow in JSON. */
const COMMENT_LINES = /^ *\/\/.*/gm;

export const EMULATOR_PREFIX = "emulator.";

export interface Config {
  readonly profile?: string;
  /** As --set names them, in any letter case. */
  readonly keys: Readonly<Record<string, unknown>>;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A pipe or a device has no size, so the limit is kept while reading. */
function bytesOf(path: string): Uint8Array {
  checkReadable(path);
  const bytes = new Uint8Array(MAX_CONFIG_BYTES + 1);
  let length = 0;
  attempt(`read ${path}`, () => {
    const descriptor = openSync(path, "r");
    try {
      for (let count = 1; count > 0 && length < bytes.length; length += count)
        count = readSync(descriptor, bytes, length, bytes.length - length, null);
    } finally {
      closeSync(descriptor);
    }
  });
  if (length > MAX_CONFIG_BYTES)
    throw new InputError(`${path} is too large for a config file, which may have ${MAX_CONFIG_BYTES} bytes`);
  return bytes.subarray(0, length);
}

/** Also true of a value that holds itself, as a YAML alias can. */
function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeperThan(levels - 1, item));
}

/** JSON is YAML too, so one parser reads both and refuses a key that is given twice. */
async function parse(path: string, bytes: Uint8Array): Promise<unknown> {
  const yaml = await import("yaml");
  // YAML takes neither a no-break space, as pasted from a page, nor a tab as indentation.
  const text = decodeText(bytes)
    .replace(/\r\n?/g, "\n")
    .replace(/[\t\u00a0]/g, " ");
  if (text.trim() === "") throw new InputError(`${path} is empty; a config file holds keys with values`);
  try {
    return yaml.parse(text.replace(COMMENT_LINES, ""), { logLevel: "error" }) ?? {};
  } catch (error) {
    const [cause] = (error as Error).message.split("\n");
    throw new InputError(`${path} is neither JSON nor YAML: ${oneLine(cause.replace(/:$/, ""))}`);
  }
}

/** With the emulator's keys written out, and each key once. */
function entriesOf(path: string, content: Record<string, unknown>): [string, unknown][] {
  const entries = Object.entries(content).flatMap(([key, value]): [string, unknown][] => {
    if (key.trim().toLowerCase() !== "emulator") return [[key.trim(), value]];
    if (!isMapping(value ?? {})) throw new InputError(`${path}: emulator must hold keys with values`);
    return Object.entries(value ?? {}).map(([name, item]) => [EMULATOR_PREFIX + name.trim(), item]);
  });
  const seen = new Set<string>();
  for (const [key, value] of entries) {
    // Between braces the comma of 2,4G ends the value, and the rest reads as a key.
    const digits = value === null && /^(?:emulator\.)?(\d.*)/.exec(key)?.[1];
    if (digits)
      throw new InputError(
        `${path}: a number has a comma before ${quote(digits)}, which is ambiguous; write a decimal point, as in 2.4G`,
      );
    if (seen.has(key.toLowerCase())) throw new InputError(`${path} gives ${quote(key)} twice`);
    seen.add(key.toLowerCase());
  }
  return entries;
}

/** `path` is only for messages. */
async function parseConfig(path: string, bytes: Uint8Array): Promise<Config> {
  const content = await parse(path, bytes);
  if (!isMapping(content)) throw new InputError(`${path} must hold keys with values, such as "codes: 8"`);
  if (isDeeperThan(MAX_NESTING, content))
    throw new InputError(`${path} nests more than ${MAX_NESTING} levels deep`);
  // A newer format may have any other shape, so its version is looked at first.
  const field = (name: string): unknown =>
    Object.entries(content).find(([key]) => key.trim().toLowerCase() === name)?.[1];
  const version = field("version") ?? CONFIG_VERSION;
  if (typeof version === "object" || Number(version) !== CONFIG_VERSION)
    throw new InputError(
      `${path} has format version ${quote(version)}; this chipweave reads version ${CONFIG_VERSION}`,
    );
  const profile = field("profile");
  if (profile !== undefined && typeof profile !== "string")
    throw new InputError(`${path}: profile must be a name, got ${quote(profile)}`);
  const entries = entriesOf(path, content).filter(([key]) => !/^(version|profile)$/i.test(key));
  return { profile, keys: Object.fromEntries(entries) };
}

export async function readConfig(path: string): Promise<Config> {
  return parseConfig(path, bytesOf(path));
}
