// Results as CSV: a row for each point, and an empty cell for a rate of which only the bound is known.
import type { Parameters } from "../schemes/scheme.js";
import type { LayeredRates, PointResult } from "./result.js";
import { keysOf } from "./sweep.js";

const PART_FIELDS = ["ber", "berLow", "berHigh", "bitErrors", "fer", "bler"] as const;

function layerCellsOf(prefix: string, { byLayer = [] }: LayeredRates): [string, unknown][] {
  return byLayer.flatMap((rates) => partCellsOf(`${prefix}${rates.layer}.`, rates));
}

function partCellsOf(prefix: string, rates: LayeredRates): [string, unknown][] {
  const own = PART_FIELDS.map((field): [string, unknown] => [prefix + field, rates[field]]);
  return [...own, ...layerCellsOf(prefix, rates)];
}

function cellsOf(result: PointResult): Parameters {
  const { byIteration, byUser } = result;
  const own = Object.entries(result).filter(
    ([, value]) => value === null || (value !== undefined && typeof value !== "object"),
  );
  return Object.fromEntries([
    ...own,
    ...Object.entries(keysOf(result)),
    ...layerCellsOf("", result),
    ...byIteration.flatMap((rates) => partCellsOf(`iteration${rates.iteration}.`, rates)),
    ...byUser.flatMap((rates) => partCellsOf(`user${rates.user}.`, rates)),
  ]);
}

function fieldOf(value: unknown): string {
  const text = Array.isArray(value) ? JSON.stringify(value) : String(value ?? "");
  return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvOf(results: readonly PointResult[]): string {
  const rows = results.map(cellsOf);
  const columns = [...new Set(["ebn0Db", "ber", ...rows.flatMap(Object.keys)])];
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  return lines.map((line) => `${line.map(fieldOf).join(",")}\n`).join("");
}
