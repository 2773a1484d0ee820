import { formatQuantity } from "../src/common/quantity.js";

/** Stands for a value that is not known. */
export const UNKNOWN = "–";

/** With a true minus sign, and none on a value that rounds to zero. */
export function fixed(value: number, decimals: number): string {
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) > 0 ? `−${digits}` : digits;
}

export function signed(value: number, decimals: number): string {
  return (Number(value.toFixed(decimals)) > 0 ? "+" : "") + fixed(value, decimals);
}

/** As few digits as it takes, for an axis. */
export function plain(value: number): string {
  return String(Number(value.toPrecision(10))).replace("-", "−");
}

/** Five significant digits, for a cursor. */
export function rounded(value: number): string {
  return plain(Number(value.toPrecision(5)));
}

/** In groups of three, parted by thin spaces: a comma or a point would be misread somewhere. */
export function count(value: number): string {
  return Math.round(value).toLocaleString("en-US").replaceAll(",", "\u202f");
}

/** 10⁻⁴ for −4. */
export function tenTo(exponent: number): string {
  return `10${String(exponent).replace(/./g, (sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(sign)] ?? "⁻")}`;
}

/** Two significant digits: 0, 0.25 or 2.0×10⁻⁴. */
export function scientific(value: number): string {
  if (value === 0) return "0";
  if (value >= 0.1) return value.toPrecision(2);
  const [mantissa, exponent] = value.toExponential(1).split("e");
  return `${mantissa}×${tenTo(Number(exponent))}`;
}

/** Neither a small share nor a large one is rounded into none or all. */
export function percent(share: number): string {
  if (share === 0 || share === 1) return `${100 * share} %`;
  if (share > 0.999) return ">99.9 %";
  return `${share < 0.1 ? (100 * share).toPrecision(2) : (100 * share).toFixed(1)} %`;
}

export function bitRate(bps: number): string {
  return formatQuantity(Number(bps.toPrecision(3)), "bit/s");
}

export function orUnknown(value: number | null | undefined, text: (value: number) => string): string {
  return value === null || value === undefined ? UNKNOWN : text(value);
}
