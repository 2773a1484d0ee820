// Checks of a caller's arguments, which no compiler has seen if the caller writes JavaScript.
import { InputError } from "../common/errors.js";
import { quote, unknownName } from "../common/settings.js";
import type { Iq } from "../dsp/arena.js";

export function checkWhole(name: string, value: number, min: number, max = Number.MAX_SAFE_INTEGER): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError(`${name} must be a whole number from ${min} to ${max}, got ${quote(value)}`);
}

export function checkReal(name: string, value: number, min: number, max: number): number {
  if (typeof value === "number" && value >= min && value <= max) return value;
  throw new InputError(`${name} must be a number from ${min} to ${max}, got ${quote(value)}`);
}

/** A misspelt option would otherwise take its default in silence. */
export function checkOptions<Options extends object>(
  options: Options,
  valid: readonly (keyof Options & string)[],
): Options {
  if (typeof options !== "object" || options === null)
    throw new InputError(`expected an object with the options ${valid.join(", ")}; got ${quote(options)}`);
  const unknown = Object.keys(options).find((key) => !(valid as readonly string[]).includes(key));
  if (unknown !== undefined) throw unknownName("option", unknown, valid);
  return options;
}

export function checkCount<List extends ArrayLike<unknown>>(name: string, list: List, length: number): List {
  if (list?.length === length) return list;
  throw new InputError(`${name} must be an array of length ${length}, got ${list?.length ?? "no array"}`);
}

export function checkBits(name: string, bits: ArrayLike<number>, length: number): ArrayLike<number> {
  checkCount(name, bits, length);
  for (let n = 0; n < length; n++)
    if (bits[n] !== 0 && bits[n] !== 1)
      throw new InputError(`${name} must hold only 0 and 1, got ${quote(bits[n])} at index ${n}`);
  return bits;
}

/** Returns its number of samples, which must be `length` if that is given. */
export function checkIq(name: string, samples: Iq, length = samples?.re?.length): number {
  if (!(ArrayBuffer.isView(samples?.re) && ArrayBuffer.isView(samples.im)))
    throw new InputError(`${name} must be { re, im }, two Float32Arrays`);
  checkCount(`${name}.re`, samples.re, length);
  return checkCount(`${name}.im`, samples.im, length).length;
}

/** Returns the number of samples that each antenna has. */
export function checkAntennas(antennas: readonly Iq[], count: number): number {
  const length = checkIq("antennas[0]", checkCount("antennas", antennas, count)[0]);
  for (let a = 1; a < count; a++) checkIq(`antennas[${a}]`, antennas[a], length);
  return length;
}
