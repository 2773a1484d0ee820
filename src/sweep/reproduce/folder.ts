// The folder of results.
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { causeOf, checkWritable, makeFolder, statOf } from "../../../hardware/files.js";
import { InputError } from "../../common/errors.js";
import { CATALOGUE, type Entry } from "./catalogue.js";
import type { Outcome } from "./outcome.js";
import { plotSvgOf, reportOf } from "./report.js";

export const REPORT_FILE = "report.html";
export const LEDGER_FILE = ".chipweave-counts";
const COLUMNS = ["curve", "kind", "x", "y", "low", "high", "errors", "units", "trials"];

function csvOf({ curves, formulas }: Outcome): string {
  const rows = [
    ...curves.flatMap(({ label, metric, points }) =>
      points.map(({ x, y, low, high, errors, units, trials }) => [
        label,
        metric,
        x,
        y,
        low,
        high,
        errors,
        units,
        trials,
      ]),
    ),
    ...formulas.flatMap(({ label, points }) => points.map(({ x, y }) => [label, "formula", x, y])),
  ];
  const cellOf = (value: unknown): string => {
    const text = String(value ?? "");
    return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return [COLUMNS, ...rows].map((row) => `${COLUMNS.map((_, n) => cellOf(row[n])).join(",")}\n`).join("");
}

const FORMATS: Readonly<Record<string, (outcome: Outcome) => string>> = {
  svg: plotSvgOf,
  csv: csvOf,
  json: (outcome) => `${JSON.stringify(outcome)}\n`,
};

/** Makes the folder, and refuses now what could not be written after the work. */
export function prepareFolder(folder: string, entries: readonly Entry[]): void {
  if (folder === "") throw new InputError("--out needs the name of a folder");
  if (statOf(folder)?.isDirectory() === false)
    throw new InputError(`cannot write into ${folder}: it is not a folder`);
  makeFolder(folder);
  const files = entries.flatMap(({ experiment }) =>
    Object.keys(FORMATS).map((end) => `${experiment.name}.${end}`),
  );
  for (const file of [...files, REPORT_FILE, LEDGER_FILE]) checkWritable(join(folder, file));
}

/** A reader finds the old file or the new one, never a part. */
function replaceFile(path: string, text: string): void {
  const draft = `${path}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text);
    renameSync(draft, path);
  } catch (error) {
    throw new Error(`cannot write ${path}: ${causeOf(error)}`);
  }
}

function outcomesIn(folder: string, build: string): Outcome[] {
  return CATALOGUE.flatMap(({ experiment }) => {
    try {
      const outcome: Outcome = JSON.parse(readFileSync(join(folder, `${experiment.name}.json`), "utf8"));
      return outcome.build === build ? outcome : [];
    } catch {
      return [];
    }
  });
}

/** Writes an experiment's files, and the report on all that this build has left in the folder. */
export function saveOutcome(folder: string, outcome: Outcome): void {
  for (const [end, textOf] of Object.entries(FORMATS))
    replaceFile(join(folder, `${outcome.name}.${end}`), textOf(outcome));
  replaceFile(join(folder, REPORT_FILE), reportOf(outcomesIn(folder, outcome.build)));
}
