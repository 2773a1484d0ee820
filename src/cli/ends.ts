// The two ends of a plan, from the flags that name them. All is checked, and nothing is touched.
import { randomInt } from "node:crypto";
import { fstatSync, realpathSync, type Stats } from "node:fs";
import { basename, dirname, join } from "node:path";
import { checkReadable, checkWritable, STANDARD_STREAM, statOf } from "../../hardware/files.js";
import { checkTarget, describeSource, filesOf } from "../../hardware/open.js";
import { InputError } from "../common/errors.js";
import { deriveSeed } from "../dsp/random.js";
import type { AirLayout, StationShape } from "../frame/setup.js";
import { isUdpName, parseUdpName } from "../link/datagrams/udp.js";
import type { Air, ReceivePlan, RunPlan, SamplesPlan, TransmitPlan } from "../link/plan.js";
import { airOf, type Choices } from "./choices.js";
import type { RadioFlags } from "./flags.js";

const RUN_IDS = 2 ** 16;

export type Role = "source" | "target";

export function antennasOf(stations: readonly StationShape[]): number {
  return stations.reduce((sum, { antennas }) => sum + antennas, 0);
}

export function standardised(name: string, role: Role): string {
  return name === (role === "source" ? "/dev/stdin" : "/dev/stdout") ? STANDARD_STREAM : name;
}

function statsOf(path: string, role: Role): Stats | undefined {
  return path === STANDARD_STREAM ? fstatSync(role === "source" ? 0 : 1) : statOf(path);
}

export function isPipe(name: string): boolean {
  return name === STANDARD_STREAM || statOf(name)?.isFile() === false;
}

function streamFiles(flag: string, names: readonly string[], layout: AirLayout, role: Role): string[] {
  const paths = names.map((name) => standardised(name, role));
  if (paths.length > layout.slots.length)
    throw new InputError(
      `${flag} is given ${paths.length} times, but this setup has ${layout.slots.length} stream(s)`,
    );
  if (paths.includes("")) throw new InputError(`${flag} needs a file, or - for a pipe`);
  if (paths.filter((path) => path === STANDARD_STREAM).length > 1)
    throw new InputError(`only one ${flag} can be -`);
  for (const address of paths.filter(isUdpName)) parseUdpName(address);
  for (const path of paths.filter((each) => each !== STANDARD_STREAM && !isUdpName(each))) {
    if (path.endsWith("/")) throw new InputError(`${flag} needs a file, and ${path} names a folder`);
    if (role === "source") checkReadable(path);
    else checkWritable(path);
  }
  return paths;
}

/** Without a seed the run id is random, so that a receiver can tell this run from the last. */
export function transmitPlanOf(air: Air, seed?: number, inputs: readonly string[] = []): TransmitPlan {
  const runId = seed === undefined ? randomInt(RUN_IDS) : deriveSeed(seed, "run") % RUN_IDS;
  return { kind: "transmit", runId, inputs: streamFiles("--input", inputs, air.layout, "source") };
}

export function receivePlanOf(air: Air, outputs: readonly string[] = []): ReceivePlan {
  return { kind: "receive", outputs: streamFiles("--output", outputs, air.layout, "target") };
}

/** A source of the signal at these stations' antennas, and the setup that goes with it. */
export function sourcePlanOf(
  choices: Choices,
  flags: RadioFlags & { readonly from: string },
  stations: "senders" | "listeners",
): { readonly air: Air; readonly head: SamplesPlan } {
  const name = standardised(flags.from, "source");
  const { format } = flags;
  const air = airOf(choices, flags, { name, info: describeSource(name, { format }) });
  const channels = antennasOf(air.layout[stations]);
  const info = describeSource(name, { format, channels });
  // A recording of all terminals has one channel for each.
  const { terminal, layout } = air;
  const hasAll = layout.terminalsAre === stations && info.channels === layout.slots.length;
  const onlyChannel = hasAll ? terminal : undefined;
  if (info.channels !== channels && onlyChannel === undefined)
    throw new InputError(`${name} has ${info.channels} channel(s), but this setup needs ${channels}`);
  return { air, head: { kind: "samples", name, format, info, isPipe: isPipe(name), onlyChannel } };
}

export function targetPlanOf(
  { setup, layout, sampleRateHz }: Air,
  { to, format, freq }: RadioFlags & { readonly to: string },
  stations: "senders" | "listeners",
): SamplesPlan {
  const name = standardised(to, "target");
  const info = { channels: antennasOf(layout[stations]), sampleRateHz, frequencyHz: freq, setup };
  checkTarget(name, { format }, info);
  return { kind: "samples", name, format, info, isPipe: isPipe(name) };
}

/** Whether endless samples would pile up in a file, as they also do behind `--to - > file`. */
export function wouldFillDisk({ name }: SamplesPlan): boolean {
  return statsOf(name, "target")?.isFile() ?? true;
}

export function targetNamesOf({ tail, feedback }: RunPlan): readonly string[] {
  if (tail.kind === "samples") return [tail.name];
  return feedback?.kind === "samples" ? [...tail.outputs, feedback.name] : tail.outputs;
}

/** Equal for two names of one regular file, whether or not it exists yet. */
function identityOf(path: string, role: Role): string | undefined {
  if (isUdpName(path)) return undefined;
  const stats = statsOf(path, role);
  if (stats !== undefined) return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  return role === "target" ? join(realpathSync(dirname(path)), basename(path)) : undefined;
}

/** Refuses an output that is also an input, a config file or another output, by whatever name. */
export function checkNothingOverwritten(plan: RunPlan, configPath?: string): void {
  const { head, tail, feedback, record } = plan;
  const behind = ({ name, radio }: SamplesPlan, role: Role): string[] => {
    if (radio !== undefined) return [];
    return name === STANDARD_STREAM ? [name] : filesOf(name, role);
  };
  const wayBack = (role: Role): string[] => (feedback?.kind === "samples" ? behind(feedback, role) : []);
  const sources = head.kind === "samples" ? behind(head, "source") : [...head.inputs, ...wayBack("source")];
  const targets = tail.kind === "samples" ? behind(tail, "target") : [...tail.outputs, ...wayBack("target")];
  if ([sources, targets].some((paths) => paths.filter((path) => path === STANDARD_STREAM).length > 1))
    throw new InputError("--feedback cannot share - with another flag; use a named pipe");
  const taken = new Map<string | undefined, string>();
  const label = (path: string, role: Role): string =>
    path === STANDARD_STREAM ? `standard ${role === "source" ? "input" : "output"}` : path;
  for (const path of configPath === undefined ? sources : [...sources, configPath])
    taken.set(identityOf(path, "source"), `its own input, ${label(path, "source")}`);
  for (const path of record ? [...targets, record.metaPath, record.dataPath] : targets) {
    const identity = identityOf(path, "target");
    if (identity !== undefined && taken.has(identity))
      throw new InputError(
        `${label(path, "target")} would overwrite ${taken.get(identity)}; choose another name`,
      );
    taken.set(identity, `another output, ${label(path, "target")}`);
  }
}
