// Runs a sweep's shards as a Slurm job array. All state is in the shards' files and in Slurm's queue,
// so a run that was killed picks up its tasks again, and a task that was killed continues its shard.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, realpathSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Logger } from "pino";
import { makeFolder, statOf } from "../../hardware/files.js";
import { InputError } from "../common/errors.js";
import { oneLine } from "../common/text.js";
import { pluginFlags } from "../plugins/load.js";
import { SweepFile } from "./store.js";
import { mergeShards, Sweep, type SweepState } from "./sweep.js";

export interface SlurmOptions {
  /** For the shards and their logs. Every node must see it, and this installation, at the same path. */
  readonly folder: string;
  readonly shards: number;
  readonly threads?: number;
  readonly sbatchFlags: readonly string[];
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly onProgress: (shardsDone: number, shards: number) => void;
}

interface Task {
  readonly index: number;
  readonly file: SweepFile;
  sweep: Sweep;
  /** Submissions since its shard last gained a trial. */
  vainTries: number;
}

const EXECUTABLE = fileURLToPath(new URL("../../../bin/chipweave.js", import.meta.url));
const MAX_VAIN_TRIES = 4;
/** A busy controller may not answer. */
const MAX_SILENT_POLLS = 20;
const FIRST_POLL_MS = 500;
const LAST_POLL_MS = 15_000;
const POLL_GROWTH = 1.1;

async function slurm(program: string, flags: readonly string[], cwd?: string): Promise<string> {
  try {
    return (await promisify(execFile)(program, flags, { cwd })).stdout;
  } catch (error) {
    const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code === "ENOENT")
      throw new InputError(`--slurm needs ${program} on PATH; without Slurm, use --shard and merge`);
    throw new Error(`${program} failed: ${oneLine(stderr || message, 300)}`);
  }
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

export class SlurmSweep {
  private readonly options: SlurmOptions;
  private readonly folder: string;
  /** Selects this sweep's tasks, in squeue and scancel. */
  private readonly nameFlag: string;
  private readonly jobName: string;
  private readonly tasks: readonly Task[];

  constructor(plan: SweepState, options: SlurmOptions) {
    const { folder, shards: count } = options;
    makeFolder(folder);
    this.options = options;
    this.folder = realpathSync(folder);
    this.jobName = `chipweave-${createHash("sha256").update(this.folder).digest("hex").slice(0, 10)}`;
    this.nameFlag = `--name=${this.jobName}`;
    this.tasks = Array.from({ length: count }, (_, i) => {
      const index = i + 1;
      const file = new SweepFile(join(folder, `${index}.json`));
      return { index, file, sweep: file.open({ ...plan, shard: { index, count } }), vainTries: 0 };
    });
  }

  /** Resolves with the merged sweep. A failure or an abort cancels the tasks, and keeps their counts. */
  async run(): Promise<Sweep> {
    let queued: Set<number> | undefined;
    try {
      queued = await this.queuedTasks();
      for (const { file, sweep } of this.tasks) if (!statOf(file.name)) file.write(sweep);
      await this.superviseFrom(queued);
    } catch (error) {
      if (queued)
        await slurm("scancel", [this.nameFlag]).catch(({ message }) => this.options.log.warn(message));
      else if (this.tasks.every(({ file }) => !statOf(file.name))) this.removeFiles();
      throw error;
    }
    return mergeShards(this.tasks.map(({ file, sweep }) => [file.name, sweep.state]));
  }

  /** Removes only what it made. */
  removeFiles(): void {
    const paths = this.tasks.flatMap(({ file, index }) => [file.name, this.logOf(index)]);
    for (const path of [...paths, join(this.folder, "task.sh")]) rmSync(path, { force: true });
    try {
      rmdirSync(this.folder);
    } catch {
      this.options.log.debug({ folder: this.folder }, "the shards' folder holds other files, and stays");
    }
  }

  private async superviseFrom(firstQueued: Set<number>): Promise<void> {
    const { log, signal, onProgress } = this.options;
    const tasks = this.tasks.filter((task) => task.sweep.trials > 0 || !task.sweep.isDone);
    let queued: Set<number> | undefined = firstQueued;
    for (
      let pollMs = FIRST_POLL_MS, silentPolls = 0;
      ;
      pollMs = Math.min(LAST_POLL_MS, pollMs * POLL_GROWTH)
    ) {
      const stopped = tasks.filter(({ index, sweep }) => queued?.has(index) === false && !sweep.isDone);
      for (const task of stopped) this.reload(task);
      const shardsDone = tasks.filter(({ sweep }) => sweep.isDone).length;
      onProgress(shardsDone, tasks.length);
      if (shardsDone === tasks.length) return;
      await this.submit(stopped.filter(({ sweep }) => !sweep.isDone));
      await sleep(pollMs, undefined, { signal });
      try {
        queued = await this.queuedTasks();
        silentPolls = 0;
      } catch (error) {
        if (++silentPolls === MAX_SILENT_POLLS) throw error;
        queued = undefined;
        log.warn((error as Error).message);
      }
    }
  }

  private reload(task: Task): void {
    const trialsBefore = task.sweep.trials;
    task.sweep = new Sweep(task.file.read());
    if (task.sweep.isDone) return;
    if (task.vainTries > 0) this.options.log.warn({ shard: task.index }, "a task ended before its shard did");
    if (task.sweep.trials > trialsBefore) task.vainTries = 0;
    if (task.vainTries < MAX_VAIN_TRIES) return;
    const path = this.logOf(task.index);
    const lastLine = statOf(path) ? readFileSync(path, "utf8").trim().split("\n").at(-1) : "no such file";
    throw new Error(
      `shard ${task.index} failed ${MAX_VAIN_TRIES} times in a row; ${path}: ${oneLine(lastLine ?? "", 300)}`,
    );
  }

  private async queuedTasks(): Promise<Set<number>> {
    const lines = await slurm("squeue", [this.nameFlag, "--all", "--noheader", "--array", "--format=%K"]);
    return new Set(lines.split("\n").filter(Boolean).map(Number));
  }

  private async submit(tasks: readonly Task[]): Promise<void> {
    if (tasks.length === 0) return;
    const { threads, sbatchFlags, log } = this.options;
    const command = [process.execPath, EXECUTABLE, "sweep", ...pluginFlags()].map(shellWord).join(" ");
    const shardFile = `${shellWord(this.folder)}/"$SLURM_ARRAY_TASK_ID".json`;
    writeFileSync(
      join(this.folder, "task.sh"),
      `#!/bin/sh\nexec ${command} --resume ${shardFile} --threads "\${SLURM_CPUS_PER_TASK:-1}"\n`,
    );
    const shards = tasks.map(({ index }) => index).join(",");
    const flags = [
      ...(threads === undefined ? [] : [`--cpus-per-task=${threads}`]),
      ...sbatchFlags,
      ...["--parsable", `--job-name=${this.jobName}`, `--array=${shards}`],
      ...[`--chdir=${this.folder}`, "--output=%a.log", "--open-mode=append"],
    ];
    const [job] = (await slurm("sbatch", [...flags, "task.sh"], this.folder)).trim().split(";");
    for (const task of tasks) task.vainTries++;
    log.info({ job, shards }, "submitted");
  }

  private logOf(index: number): string {
    return join(this.folder, `${index}.log`);
  }
}
