// From the flags of `sweep` to its checked points.
import { InputError } from "../../common/errors.js";
import { schemeNamed } from "../../schemes/registry.js";
import type { Parameters } from "../../schemes/scheme.js";
import { type Level, PATH_KEYS, type Point, pointOf } from "../../sweep/point.js";
import type { Shard, SweepState } from "../../sweep/sweep.js";
import { type Choices, DEFAULT_SEED, readChoices } from "../choices.js";
import { EMULATOR_PREFIX } from "../config.js";
import type { ChannelFlags, CommonFlags, RadioFlags, SetupFlags } from "../flags.js";
import { type Axis, axisOf, ebn0ValuesOf, MAX_POINTS } from "./axes.js";

export interface PlanFlags extends SetupFlags, ChannelFlags, RadioFlags, CommonFlags {
  readonly scheme?: string;
  readonly level?: Level;
  readonly ebn0?: string;
  readonly vary?: readonly string[];
  readonly frames?: number;
  readonly precision?: number;
  readonly maxBits?: number;
  readonly trialFrames?: number;
  readonly warmUp?: number;
  readonly shard?: Shard;
}

export interface Plan {
  readonly state: SweepState;
  readonly warnings: readonly string[];
}

/** The last axis changes fastest. */
function curvesOf(axes: readonly Axis[], base: Choices): Choices[] {
  const withValue = (curve: Choices, key: string, value: unknown): Choices =>
    key.startsWith(EMULATOR_PREFIX)
      ? { ...curve, emulatorKeys: { ...curve.emulatorKeys, [key.slice(EMULATOR_PREFIX.length)]: value } }
      : { ...curve, keys: { ...curve.keys, [key]: value } };
  return axes.reduce(
    (curves, { key, values }) =>
      curves.flatMap((curve) => values.map((value) => withValue(curve, key, value))),
    [base],
  );
}

/** Why a key changes nothing at this point, if that is so. */
function idleReasonOf(key: string, { level, scheme, parameters, emulator }: Point): string | undefined {
  const own = schemeNamed(scheme).parameters.shape[key];
  const isIdealOnly = own?.description?.includes("at the ideal level") === true;
  if (level === "waveform")
    return isIdealOnly
      ? "it is for the ideal level; use the emulator's keys, such as emulator.channel"
      : undefined;
  if (key.startsWith(EMULATOR_PREFIX))
    return PATH_KEYS.includes(key.slice(EMULATOR_PREFIX.length))
      ? undefined
      : "the ideal receiver is told the truth; use --level waveform";
  if (own === undefined && key in parameters) return "it belongs to the waveform; use --level waveform";
  const isChannels = isIdealOnly && /^(channel|speed|carrier|fading)/.test(key);
  return emulator && isChannels ? "--channel takes the place of the scheme's own channel" : undefined;
}

function checkAxes(axes: readonly Axis[], ebn0Count: number, { snr, set = [] }: PlanFlags): void {
  const keys = axes.map(({ key }) => key);
  const twice = keys.find((key, index) => keys.indexOf(key) < index);
  if (twice) throw new InputError(`--vary ${twice} is given twice; put all its values in one list`);
  if (snr !== undefined || [...keys, ...set].some((text) => /^\s*emulator\.snr\b/.test(text)))
    throw new InputError("a sweep sets the SNR itself; give --ebn0 instead");
  const count = axes.reduce((product, { values }) => product * values.length, ebn0Count);
  if (count > MAX_POINTS) throw new InputError(`a sweep may have ${MAX_POINTS} points, not ${count}`);
}

function warningsOf(flags: PlanFlags, { keys, emulatorKeys }: Choices, point: Point): string[] {
  const given = [...Object.keys(keys), ...Object.keys(emulatorKeys).map((key) => EMULATOR_PREFIX + key)];
  const warnings = given.flatMap((key) => {
    const reason = idleReasonOf(key, point);
    return reason === undefined ? [] : `${key} has no effect here: ${reason}`;
  });
  if (flags.frames !== undefined && (flags.precision ?? flags.maxBits) !== undefined)
    warnings.push("--frames is exact, so --precision and --max-bits have no effect");
  if (point.level === "ideal" && (flags.trialFrames ?? flags.warmUp ?? flags.rate) !== undefined)
    warnings.push("--trial-frames, --warm-up and --rate have no effect at the ideal level");
  return warnings;
}

export async function planOf(flags: PlanFlags): Promise<Plan> {
  const { level, scheme, seed = DEFAULT_SEED, frames, precision, maxBits, shard } = flags;
  if (flags.ebn0 === undefined) throw new InputError("sweep needs --ebn0, such as 0:2:12, 3,4.5,6 or 8");
  const ebn0Values = ebn0ValuesOf(flags.ebn0);
  const axes = (flags.vary ?? []).map(axisOf);
  checkAxes(axes, ebn0Values.length, flags);

  const choices = await readChoices(flags, { hasEmulator: true });
  const carrier: Parameters = flags.freq === undefined ? {} : { carrier: flags.freq };
  const base = { ...choices, emulatorKeys: { ...carrier, ...choices.emulatorKeys } };
  const common = {
    ...{ level, scheme, seed, stop: { frames, precision, maxBits } },
    ...{ sampleRateHz: flags.rate, trialFrames: flags.trialFrames, warmUpFrames: flags.warmUp },
  };
  const points = curvesOf(axes, base).flatMap((curve) =>
    ebn0Values.map((ebn0Db) => pointOf({ ...common, ...curve, ebn0Db })),
  );
  const variedKeys = axes.map(({ key }) => key);
  for (const key of variedKeys) {
    const reason = idleReasonOf(key, points[0]);
    if (reason) throw new InputError(`--vary ${key} would draw the same curve each time: ${reason}`);
  }
  return { state: { points, variedKeys, shard }, warnings: warningsOf(flags, choices, points[0]) };
}
