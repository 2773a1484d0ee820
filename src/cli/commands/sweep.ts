import { type Command, Option } from "commander";
import { InputError } from "../../common/errors.js";
import { parseQuantity } from "../../common/quantity.js";
import { quote } from "../../common/settings.js";
import { SCHEMES } from "../../schemes/registry.js";
import { DEFAULT_TRIAL_FRAMES } from "../../sweep/air-trial.js";
import { DEFAULT_MAX_BITS, DEFAULT_PRECISION, LEVELS } from "../../sweep/point.js";
import { SweepFile } from "../../sweep/store.js";
import { Sweep } from "../../sweep/sweep.js";
import {
  addChannelFlags,
  addCommonFlags,
  addRadioFlags,
  addSetupFlags,
  choiceOption,
  collect,
  wholeOption,
} from "../flags.js";
import { MAX_SHARDS, shardOf } from "../sweep/axes.js";
import { runHere, runOnSlurm } from "../sweep/execute.js";
import { type Plan, type PlanFlags, planOf } from "../sweep/plan.js";
import { ProgressDisplay } from "../sweep/progress.js";
import { Terminal } from "../terminal.js";

interface SweepFlags extends PlanFlags {
  readonly out?: string;
  readonly resume?: string;
  readonly threads?: number;
  /** The number of shards; true for the default. */
  readonly slurm?: number | true;
  readonly sbatch?: readonly string[];
}

const DEFAULT_SLURM_SHARDS = 8;
const MAX_TRIAL_FRAMES = 100_000;
const FLAGS_WITH_RESUME = ["resume", "threads", "json", "logLevel", "plugin"];

function precisionOf(text: string): number {
  const share = /^[\d.]+\s*%$/.test(text) ? Number.parseFloat(text) / 100 : parseQuantity(text);
  if (share >= 0 && share < 1) return share;
  throw new InputError(
    `--precision must be a share from 0 to under 1, such as 0.05 or 5%, got ${quote(text)}`,
  );
}

function checkFlags(flags: SweepFlags): void {
  const { out, resume, shard, slurm, sbatch, trialFrames = 0, warmUp = 0 } = flags;
  if (resume !== undefined && Object.keys(flags).some((key) => !FLAGS_WITH_RESUME.includes(key)))
    throw new InputError(
      "--resume takes the sweep from its file; beside it only --threads, --plugin, --json and --log-level",
    );
  if ((shard || slurm) && out === undefined)
    throw new InputError(`${shard ? "--shard" : "--slurm"} needs --out, the file for its results`);
  if (sbatch && !slurm) throw new InputError("--sbatch needs --slurm");
  if (Number(slurm) > MAX_SHARDS)
    throw new InputError(`--slurm takes up to ${MAX_SHARDS} shards, got ${slurm}`);
  if (Math.max(trialFrames, warmUp) > MAX_TRIAL_FRAMES)
    throw new InputError(`--trial-frames and --warm-up may each be up to ${MAX_TRIAL_FRAMES}`);
}

async function runSweep(flags: SweepFlags): Promise<void> {
  checkFlags(flags);
  const { resume, out = resume, slurm, sbatch = [], json, threads } = flags;
  const { state, warnings }: Plan =
    resume === undefined ? await planOf(flags) : { state: new SweepFile(resume).read(), warnings: [] };
  const file = out === undefined ? undefined : new SweepFile(out);
  const sweep = file?.open(state) ?? new Sweep(state);

  const terminal = new Terminal();
  const log = await terminal.createLogger(flags.logLevel);
  for (const warning of warnings) log.warn(warning);
  if (sweep.isDone && sweep.trials === 0)
    log.warn("this shard has no work; only --frames or --precision 0 spreads a point over shards");
  const around = { log, display: new ProgressDisplay(terminal, log), json, threads };
  if (slurm === undefined || file === undefined || sweep.isDone) return runHere(sweep, file, around);
  const shards = slurm === true ? DEFAULT_SLURM_SHARDS : slurm;
  return runOnSlurm(sweep, file, { ...around, shards, sbatchFlags: sbatch });
}

export function addSweepCommand(program: Command): void {
  const schemes = SCHEMES.map(({ name }) => name).join(", ");
  const command = program
    .command("sweep")
    .description("measure error rates against Eb/N0 or any key, on all cores")
    .option("--ebn0 <dB>", "a value, a list 3,4.5,6 or a range 0:2:12")
    .option("--vary <key=a,b,c>", "a curve for each value; repeatable; a list goes in brackets", collect)
    .option("--scheme <name>", `start from a paper's settings, not from a profile: ${schemes}`)
    .addOption(
      choiceOption("--level <level>", "channel known (default), or through tx, emulator and rx", LEVELS),
    )
    .option("--out <file>", "save as JSON, or CSV if the name ends so; run again to continue")
    .option("--resume <file>", "continue a file of --out, without its flags")
    .action(runSweep);
  addSetupFlags(command);
  addChannelFlags(command);
  command.options.find(({ long }) => long === "--snr")?.hideHelp();
  addRadioFlags(command, { hasSamples: false });
  command
    .optionsGroup("When a point ends:")
    .option(
      "--precision <share>",
      `once its 95 % interval is within this share of the BER (default: ${DEFAULT_PRECISION})`,
      precisionOf,
    )
    .addOption(wholeOption("--max-bits <n>", `or at this many bits (default: ${DEFAULT_MAX_BITS / 1e6}M)`, 1))
    .addOption(wholeOption("--frames <n>", "after exactly this many frames instead", 1))
    .optionsGroup("A trial at the waveform level:")
    .addOption(
      wholeOption("--trial-frames <n>", `frames counted (one-way default: ${DEFAULT_TRIAL_FRAMES})`, 1),
    )
    .addOption(wholeOption("--warm-up <n>", "frames sent before those (one-way default: 0)", 0))
    .optionsGroup("Where it runs; no result depends on this:")
    .addOption(wholeOption("--threads <n>", "default: all cores; with --slurm, the CPUs of each task", 1))
    .addOption(
      new Option("--shard <i/n>", "run part i of n, for `merge`").argParser(shardOf).conflicts("slurm"),
    )
    .addOption(
      wholeOption("--slurm [n]", `run as a job array of n shards (default: ${DEFAULT_SLURM_SHARDS})`, 1),
    )
    .option("--sbatch <flag>", "passed to sbatch, as in --sbatch=--time=60; repeatable", collect);
  addCommonFlags(command, { hasMonitor: false });
}
