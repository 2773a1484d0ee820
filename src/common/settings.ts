// Turns settings as people write them, on a command line or in a file, into the values of a schema.
import type * as z from "zod";
import { InputError } from "./errors.js";
import type { ParameterSchema } from "./parameters.js";
import { parseQuantity } from "./quantity.js";

const SWITCHES = new Map([
  ["true", true],
  ["on", true],
  ["false", false],
  ["off", false],
]);
const MAX_LIST_DEPTH = 4;
const MAX_SHOWN_CHARACTERS = 60;

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++)
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    row = next;
  }
  return row[b.length];
}

/** A value as an error message quotes it: on one line, and short. */
export function quote(value: unknown): string {
  const text = ["number", "bigint"].includes(typeof value) ? String(value) : String(JSON.stringify(value));
  return text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text;
}

/** The error for a name that is not one of `valid`. `kind` says what it names, such as "key". */
export function unknownName(kind: string, name: string, valid: readonly string[]): InputError {
  const typed = name.slice(0, MAX_SHOWN_CHARACTERS).toLowerCase();
  const [nearest] = valid
    .map((candidate) => ({ candidate, distance: editDistance(typed, candidate.toLowerCase()) }))
    .filter(({ distance }) => distance <= Math.min(3, Math.ceil(typed.length / 2)))
    .sort((a, b) => a.distance - b.distance);
  const hint = nearest === undefined ? "" : ` (did you mean ${nearest.candidate}?)`;
  return new InputError(`unknown ${kind} ${quote(name)}${hint}; valid: ${valid.join(", ")}`);
}

/** Splits "a,[b,c]" or "[a,[b,c]]" at its outermost commas. */
function splitList(text: string): string[] {
  const items = [""];
  let depth = 0;
  for (const character of text.trim()) {
    if (character === "[") depth++;
    if (character === "]") depth--;
    if (character === "," && depth === 0) items.push("");
    else items[items.length - 1] += character;
  }
  if (items.length === 1 && /^\[.*\]$/s.test(items[0])) {
    const inner = items[0].slice(1, -1);
    return /^\s*\[[^[\]]*\]\s*$/.test(inner) ? [inner] : splitList(inner);
  }
  return items.length === 1 && items[0] === "" ? [] : items;
}

/** Every string in `value` that reads as a number or a bracketed list becomes one. */
function interpret(value: unknown, depth = 0): unknown {
  if (depth > MAX_LIST_DEPTH) return value;
  if (Array.isArray(value)) return value.map((item) => interpret(item, depth + 1));
  if (typeof value === "object" && value !== null)
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, interpret(item, depth + 1)]));
  if (typeof value !== "string") return value;
  const text = value.trim();
  if (text.startsWith("[") && text.length < 1e4) return interpret(splitList(text), depth);
  try {
    return parseQuantity(text);
  } catch {
    return text;
  }
}

/** What a written value may mean, the most literal reading first. */
function readingsOf(value: unknown): unknown[] {
  if (typeof value === "boolean") return [value, value ? "on" : "off"];
  if (typeof value === "number") return [value, [value], String(value)];
  if (typeof value !== "string") return [value, interpret(value)];
  const word = value.trim().toLowerCase();
  const readings = [value, interpret(value), word];
  if (SWITCHES.has(word)) readings.push(SWITCHES.get(word));
  if (word !== "" && word.length < 1e4) readings.push(interpret(splitList(value)));
  return readings;
}

function isWrongType(issue: z.core.$ZodIssue): boolean {
  return issue.code === "invalid_type" && issue.path.length === 0;
}

function coerce(schema: z.ZodType, key: string, value: unknown): unknown {
  const issues: z.core.$ZodIssue[] = [];
  for (const reading of readingsOf(value)) {
    const result = schema.safeParse(reading);
    if (result.success) return reading;
    issues.push(result.error.issues[0]);
  }
  const issue = issues.find((candidate) => !isWrongType(candidate)) ?? issues[0];
  if (issue.code === "invalid_value" && issue.path.length === 0 && typeof value === "string") {
    const choice = issue.values.find((each) => String(each).toLowerCase() === value.trim().toLowerCase());
    if (choice !== undefined) return choice;
  }
  const rule = issue.message.startsWith("must") ? `${key} ${issue.message}` : `${key}: ${issue.message}`;
  if (typeof value === "string" && issue.code === "invalid_type" && issue.expected === "number") {
    try {
      if (isWrongType(issue)) parseQuantity(value);
    } catch (error) {
      throw new InputError(`${rule}: ${(error as Error).message}`);
    }
  }
  throw new InputError(`${rule}, got ${quote(value)}`);
}

/**
 * Validates `values` and fills in the defaults. Strings become what their key takes: a number with a
 * suffix, a list, a choice. `keyPrefix` is only for messages, such as "emulator.".
 */
export function applySettings<V>(
  schema: ParameterSchema<V>,
  values: Record<string, unknown>,
  keyPrefix = "",
): V {
  const coerced: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(values)) {
    if (!Object.hasOwn(schema.shape, key)) {
      const valid = Object.keys(schema.shape).map((name) => keyPrefix + name);
      throw unknownName("key", keyPrefix + key, valid);
    }
    if (value !== undefined) coerced[key] = coerce(schema.shape[key], keyPrefix + key, value);
  }
  const result = schema.safeParse(coerced);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new InputError(path.length > 0 ? `${keyPrefix}${path.join(".")} ${message}` : message);
}
