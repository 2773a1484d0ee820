import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../common/errors.js";
import { SweepPool } from "../../sweep/pool.js";
import { CATALOGUE, entriesNamed } from "../../sweep/reproduce/catalogue.js";
import type { Outcome } from "../../sweep/reproduce/outcome.js";
import type { ReproduceProgress } from "../../sweep/reproduce/reproduce.js";
import { DEFAULT_SEED } from "../choices.js";
import { addCommonFlags, type CommonFlags, wholeOption } from "../flags.js";
import { printResult, tableOf } from "../output.js";
import { ProgressDisplay } from "../sweep/progress.js";
import { Terminal } from "../terminal.js";

const DEFAULT_FOLDER = "results";

interface ReproduceFlags extends CommonFlags {
  readonly quick?: boolean;
  readonly out?: string;
  readonly threads?: number;
}

function list({ json, quick, out }: ReproduceFlags): Promise<void> {
  if (quick || out !== undefined)
    throw new InputError("name an experiment, a scheme or all; `chipweave reproduce` alone lists them");
  const all = CATALOGUE.map(({ scheme, experiment: { name, figure, title }, claims }) => {
    return { name, scheme: scheme.name, figure: figure ?? null, claims: claims.length, title };
  });
  const rows = all.map((facts) => Object.values(facts).map((value) => String(value ?? "-")));
  const heads = ["Experiment", "Scheme", "Figure", "Claims", "What it shows"];
  return printResult(json ? JSON.stringify(all) : tableOf([heads, ...rows]));
}

function outcomeText({ name, title, claims }: Outcome, folder: string): string {
  const lines = claims.map(({ verdict, says, measured }) => `  [${verdict}] ${says}\n      ${measured}`);
  return [`${name}: ${title} (${join(folder, `${name}.svg`)})`, ...lines, ""].join("\n");
}

function progressText({ experiment, pointsDone, points, secondsLeft }: ReproduceProgress): string {
  const left = secondsLeft === undefined ? "" : `, about ${Math.ceil(secondsLeft / 60)} min left`;
  return `${experiment}: ${pointsDone} of ${points} points done${left}`;
}

async function run(name: string, flags: ReproduceFlags): Promise<void> {
  const { quick = false, out: folder = DEFAULT_FOLDER, seed = DEFAULT_SEED, json } = flags;
  const entries = entriesNamed(name);
  const pool = new SweepPool(flags.threads);
  // Loaded here, so that no other command pays for the plotting library.
  const { reproduce } = await import("../../sweep/reproduce/reproduce.js");
  const { REPORT_FILE } = await import("../../sweep/reproduce/folder.js");
  const terminal = new Terminal();
  const log = await terminal.createLogger(flags.logLevel);
  const display = new ProgressDisplay(terminal, log);
  const stop = new AbortController();
  const interruption = new Error(`interrupted; the same command continues from ${folder}`);
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => stop.abort(interruption));

  const outcomes = reproduce(entries, {
    ...{ quick, seed, folder, pool, signal: stop.signal },
    onProgress: (progress) => display.show(progressText(progress), progress),
    onStale: () => log.warn(`the counts in ${folder} are from another build, so they are run again`),
  });
  try {
    for await (const outcome of outcomes) {
      display.clear();
      await printResult(json ? JSON.stringify(outcome) : outcomeText(outcome, folder));
    }
  } finally {
    display.clear();
    await pool.close();
  }
  if (!json) await printResult(`Report: ${join(folder, REPORT_FILE)}`);
}

export function addReproduceCommand(program: Command): void {
  const command = program
    .command("reproduce")
    .description("draw the papers' figures and test their claims; without a name, list them")
    .argument("[experiment]", "an experiment, a scheme, or all")
    .option("--quick", "fewer points and trials: two to four minutes a scheme on two cores")
    .option(
      "--out <folder>",
      `for plots, data and report; run again to continue (default: ${DEFAULT_FOLDER})`,
    )
    .addOption(wholeOption("--threads <n>", "default: all cores; no result depends on it", 1))
    .action((name: string | undefined, flags: ReproduceFlags) =>
      name === undefined ? list(flags) : run(name, flags),
    );
  addCommonFlags(command, { hasMonitor: false });
}
