import { InputError } from "./errors.js";

const EXPONENTS: Readonly<Record<string, number>> = {
  "": 0,
  G: 9,
  g: 9,
  M: 6,
  k: 3,
  K: 3,
  m: -3,
  u: -6,
  µ: -6,
  μ: -6,
  n: -9,
};
const NUMBER = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?\s*(.*)$/is;
const UNIT = /(hz|sps|s\/s|chip\/s|dbc?|ppm|km\/h|kmh|s)$/i;
const RATE_UNIT = /hz|sps|\/s/i;

/** Reads a number with an optional SI prefix and unit: 915M, 2.4GHz, 7.68e6, -30k, 3us, 20dB. */
export function parseQuantity(text: string): number {
  // Papers and word processors write the minus sign as U+2212.
  const trimmed = text.trim().replace(/^−/, "-");
  const shown = JSON.stringify(text);
  if (trimmed === "") throw new InputError("the value is empty; write a number such as 20, -30k or 7.68e6");
  if (/\d,\d/.test(trimmed))
    throw new InputError(`${shown} has a comma, which is ambiguous; write a decimal point, as in 2.4G`);
  if (/^[+-]?0x/i.test(trimmed)) throw new InputError(`${shown} is hexadecimal; write it in decimal`);
  if (/^[+-]?(inf(inity)?|nan)$/i.test(trimmed)) throw new InputError(`${shown} is not a finite number`);

  const match = NUMBER.exec(trimmed);
  if (match === null) throw new InputError(`${shown} is not a number such as 20, -30k, 915M or 7.68e6`);
  const [, mantissa, exponent = "0", suffix] = match;
  const unit = UNIT.exec(suffix)?.[0] ?? "";
  const written = suffix.slice(0, suffix.length - unit.length);
  // "915mhz" is a careless 915 MHz: no rate here is stated in millihertz.
  const prefix = written === "m" && RATE_UNIT.test(unit) ? "M" : written;
  if (!Object.hasOwn(EXPONENTS, prefix))
    throw new InputError(`${shown} has an unknown suffix; valid prefixes: G, M, k, m, u, n`);

  // Scaling in decimal keeps 1.1M exactly 1100000.
  const value = Number(`${mantissa}e${Number(exponent) + EXPONENTS[prefix]}`);
  if (!Number.isFinite(value)) throw new InputError(`${shown} is not a finite number`);
  return value;
}

/** Four significant digits and an SI prefix: (7.68e6, "sps") gives "7.68 Msps". */
export function formatQuantity(value: number, unit: string): string {
  const rounded = Number(value.toPrecision(4));
  const prefix = ["G", "M", "k"].find((name) => Math.abs(rounded) >= 10 ** EXPONENTS[name]) ?? "";
  return `${Number((rounded / 10 ** EXPONENTS[prefix]).toPrecision(4))} ${prefix}${unit}`;
}
