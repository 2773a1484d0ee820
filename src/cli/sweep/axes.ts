// The values of --ebn0, --vary and --shard.
import { InputError } from "../../common/errors.js";
import { parseQuantity } from "../../common/quantity.js";
import { quote } from "../../common/settings.js";
import type { Shard } from "../../sweep/sweep.js";

export const MAX_POINTS = 10_000;
export const MAX_SHARDS = 1000;

/** Numbers, and not a path such as 0:0:steady. */
const RANGE = /^\s*[+−-]?[\d.][^:]*(:\s*[+−-]?[\d.][^:]*){2}$/;

export interface Axis {
  readonly key: string;
  readonly values: readonly (string | number)[];
}

/** Parts at the commas outside brackets. */
function itemsOf(flag: string, text: string): string[] {
  const isOpen = (item = ""): boolean => item.split("[").length > item.split("]").length;
  const items: string[] = [];
  for (const piece of text.split(",")) items.push(isOpen(items.at(-1)) ? `${items.pop()},${piece}` : piece);
  if (isOpen(items.at(-1))) throw new InputError(`${flag} has a bracket that is not closed: ${quote(text)}`);
  if (items.some((item) => item.trim() === ""))
    throw new InputError(
      `${flag} has an empty value in ${quote(text)}; write a list 0,3,6 or a range 0:2:12`,
    );
  return items.map((item) => item.trim());
}

/** VALUE, FIRST:LAST in steps of 1, or FIRST:STEP:LAST. */
function rangeOf(flag: string, text: string): number[] {
  const refusal = (cause: string): InputError =>
    new InputError(`${flag} ${quote(text)} ${cause}; a range is FIRST:STEP:LAST, such as 0:2:12`);
  let fields: number[];
  try {
    fields = text.split(":").map(parseQuantity);
  } catch (error) {
    throw refusal(`cannot be read (${(error as Error).message})`);
  }
  if (fields.length > 3) throw refusal("has too many parts");
  const [first, step, last] = fields.length === 3 ? fields : [fields[0], 1, fields[1] ?? fields[0]];
  if (last < first) throw refusal("runs backward");
  if (step <= 0) throw refusal("needs a step above 0");
  // The margin and the rounding make 0:0.1:0.3 end at 0.3.
  const length = Math.floor((last - first) / step + 1e-9) + 1;
  if (length > MAX_POINTS) throw refusal(`has more than ${MAX_POINTS} values`);
  const decimals = Math.min(100, Math.max(0, 9 - Math.floor(Math.log10(step))));
  return Array.from(
    { length },
    (_, n) => (n === 0 ? first : Number((first + n * step).toFixed(decimals))) + 0,
  );
}

export function ebn0ValuesOf(text: string): number[] {
  return [...new Set(itemsOf("--ebn0", text).flatMap((item) => rangeOf("--ebn0", item)))];
}

export function axisOf(text: string): Axis {
  const at = text.indexOf("=");
  if (at < 1) throw new InputError(`--vary takes key=a,b,c, such as stages=1,2,4; got ${quote(text)}`);
  const key = text.slice(0, at).trim();
  const flag = `--vary ${key}`;
  const values = itemsOf(flag, text.slice(at + 1)).flatMap((item): Axis["values"] =>
    RANGE.test(item) ? rangeOf(flag, item) : [item],
  );
  return { key, values: [...new Set(values)] };
}

export function shardOf(text: string): Shard {
  const [, index, count] = (/^(\d+)\/(\d+)$/.exec(text.trim()) ?? []).map(Number);
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InputError(`--shard takes i/n with i from 1 to n and n up to ${MAX_SHARDS}; got ${quote(text)}`);
}
