// A list of points with the counts so far: what a result file holds, and what shards divide.
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../common/errors.js";
import { quote } from "../common/settings.js";
import type { Parameters } from "../schemes/scheme.js";
import { Job, wholeOf } from "./job.js";
import type { Point } from "./point.js";
import { type PointResult, resultOf } from "./result.js";
import { precisionOf } from "./stop.js";
import { EMPTY_TALLY, sumOfTallies, type Tally } from "./tally.js";
import type { Batch } from "./trials/batch.js";

export interface Shard {
  /** From 1 to `count`. */
  readonly index: number;
  readonly count: number;
}

export interface SweepState {
  readonly points: readonly Point[];
  /** The keys that tell its curves apart, as --set names them. */
  readonly variedKeys: readonly string[];
  readonly shard?: Shard;
  /** One for each point, once it has begun. */
  readonly tallies?: readonly Tally[];
}

export interface SweepResult extends PointResult {
  readonly varied: Parameters;
  readonly shard?: Shard;
}

/** Every key of a point as --set names it. */
export function keysOf({ parameters, emulator = {} }: Pick<Point, "parameters" | "emulator">): Parameters {
  const emulatorKeys = Object.entries(emulator).map(([key, value]) => [`emulator.${key}`, value]);
  return { ...parameters, ...Object.fromEntries(emulatorKeys) };
}

/**
 * A known number of trials is cut into equal runs. Where a precision decides it, no part could know
 * when to stop, so whole points are dealt out in turn, the highest Eb/N0 and so the longest first.
 */
function sharesOf(points: readonly Point[], { index, count }: Shard): Batch[] {
  const ranks = new Map(points.toSorted((a, b) => b.ebn0Db - a.ebn0Db).map((point, rank) => [point, rank]));
  return points.map(wholeOf).map(({ point, end }) => {
    const place = (index - 1 + count - ((ranks.get(point) ?? 0) % count)) % count;
    if (precisionOf(point) > 0) return { point, first: 0, end: place === 0 ? end : 0 };
    const edge = (parts: number): number => Math.ceil((end * parts) / count);
    return { point, first: edge(place), end: edge(place + 1) };
  });
}

export class Sweep {
  /** One for each point. In a shard some may have no trials. */
  readonly jobs: readonly Job[];
  private readonly plan: SweepState;

  constructor({ points, variedKeys, shard, tallies }: SweepState) {
    this.plan = { points, variedKeys, shard };
    const shares = shard ? sharesOf(points, shard) : points.map(wholeOf);
    this.jobs = shares.map((share, index) => new Job(share, tallies?.[index]));
  }

  get state(): SweepState {
    return { ...this.plan, tallies: this.jobs.map(({ tally }) => tally) };
  }

  get isDone(): boolean {
    return this.jobs.every(({ isDone }) => isDone);
  }

  get trials(): number {
    return this.jobs.reduce((sum, { tally }) => sum + tally.trials, 0);
  }

  /** Of those jobs that are finished. */
  results(jobs = this.jobs): SweepResult[] {
    const { variedKeys, shard } = this.plan;
    const finished = jobs.filter(({ isDone, tally }) => isDone && tally.trials > 0);
    return finished.map(({ point, tally }) => {
      const keys = keysOf(point);
      const varied = Object.fromEntries(variedKeys.map((key) => [key, keys[key]]));
      return { ...resultOf(point, tally), varied, shard };
    });
  }
}

function settingsOf(point: Point): Parameters {
  const { level, scheme, profile, pluginSha256, seed, ebn0Db, stop, air } = point;
  const own = { level, scheme, profile, pluginSha256, seed, ebn0Db, stop };
  // Through JSON, so that a new point compares equal to one from a file.
  return JSON.parse(JSON.stringify({ ...own, ...keysOf(point), ...air }));
}

/** The first thing in which the points of `theirs` differ from those of `ours`, in words. */
export function differenceOf(theirs: SweepState, ours: SweepState): string | undefined {
  if (theirs.points.length !== ours.points.length)
    return `its number of points is ${theirs.points.length}, not ${ours.points.length}`;
  const shown = (value: unknown): string => (value === undefined ? "unset" : quote(value));
  for (const [index, point] of theirs.points.entries()) {
    const [a, b] = [point, ours.points[index]].map(settingsOf);
    const key = Object.keys({ ...a, ...b }).find((name) => !isDeepStrictEqual(a[name], b[name]));
    if (key !== undefined) return `its ${key} is ${shown(a[key])}, not ${shown(b[key])}`;
  }
  return undefined;
}

/** Takes the shards by the names of their files. */
export function mergeShards(files: readonly (readonly [string, SweepState])[]): Sweep {
  const [[firstName, first]] = files;
  const count = first.shard?.count ?? 1;
  const names = new Map<number, string>();
  for (const [name, state] of files) {
    const { index, count: ownCount } = state.shard ?? { index: 1, count: 1 };
    const difference =
      differenceOf(state, first) ??
      (ownCount === count ? undefined : `its number of shards is ${ownCount}, not ${count}`);
    if (difference) throw new InputError(`${name} is from another sweep than ${firstName}: ${difference}`);
    if (names.has(index)) throw new InputError(`${names.get(index)} and ${name} hold the same trials`);
    if (!new Sweep(state).isDone)
      throw new InputError(`${name} is not finished; continue it with: chipweave sweep --resume ${name}`);
    names.set(index, name);
  }
  const missing = Array.from({ length: count }, (_, i) => i + 1).filter((index) => !names.has(index));
  if (missing.length > 0)
    throw new InputError(`of ${count} shards, these are missing: ${missing.join(", ")}`);
  const tallies = first.points.map((_, point) =>
    files.map(([, state]) => state.tallies?.[point] ?? EMPTY_TALLY).reduce(sumOfTallies),
  );
  return new Sweep({ ...first, shard: undefined, tallies });
}
