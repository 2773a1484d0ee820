import * as z from "zod";
import { choice, real, whole } from "../../common/parameters.js";
import { roundUp } from "../../common/units.js";
import { type TurboCode, turboCodedBits } from "../../fec/turbo.js";
import { TURBO_METRICS } from "../../fec/turbo-decoder.js";
import { MAX_TURBO_BITS, MIN_TURBO_BITS } from "../../fec/umts-interleaver.js";
import type { ArrayFormat } from "../array.js";

export const RECEIVER_NAMES = ["conventional", "tpic", "mwpic", "soft-pic", "wl-turbo"] as const;

/** A value that follows the receiver unless it is given. */
function orAuto<Value>(
  description: string,
  schema: z.ZodType<Value>,
  rule: string,
): z.ZodType<Value | "auto"> {
  const error = `must be auto or ${rule}`;
  const either = z.custom<Value | "auto">((value) => value === "auto" || schema.safeParse(value).success, {
    error,
  });
  return either.default("auto" as never).describe(description);
}

export const parameterSchema = z.object({
  receiver: choice("Multi-user detector", RECEIVER_NAMES, "mwpic"),
  users: whole("Terminals, all of the same mean power", { min: 1, max: 256, default: 8 }),
  infoBits: whole("Information bits in each user's block", {
    min: MIN_TURBO_BITS,
    max: MAX_TURBO_BITS,
    default: 800,
  }),
  spreading: whole("Chips in a coded bit", { min: 1, max: 256, default: 16 }),
  rhoMax: real("Largest correlation between two codes; 1 allows any", { min: 0, max: 1, default: 0.75 }),
  codes: choice(
    "Spreading codes: redrawn every frame, fixed, or (ideal level) every pair correlated by rhoMax",
    ["redrawn", "fixed", "equal"],
    "redrawn",
  ),
  key: whole("Picks the codes", { min: 0, max: 2 ** 32 - 1, default: 1 }),
  antennas: whole("Receive antennas", { min: 1, max: 256, default: 4 }),
  fading: choice(
    "Gains at the ideal level: drawn for each frame, for each coded bit, or 1",
    ["block", "fast", "awgn"],
    "block",
  ),
  iterations: whole("Rounds of detection, each with one turbo iteration", { min: 1, max: 64, default: 3 }),
  weights: orAuto(
    "Weight of each cancelling stage; auto is 1 for tpic and 0.8,1 for mwpic",
    z.array(z.number().min(0.01).max(2)).min(1).max(16),
    "a list of 1 to 16 numbers from 0.01 to 2",
  ),
  alpha: orAuto(
    "Slope of the soft decisions; auto is 1 for tpic and 4 for mwpic",
    z.number().min(0).max(1000),
    "a number from 0 to 1000",
  ),
  tanh: choice("Soft decision: exact, or the paper's table of eight values", ["exact", "lut8"], "exact"),
  feedback: choice("The LLRs that soft-pic and wl-turbo cancel with", ["app", "extrinsic"], "app"),
  decoder: choice("Metric of the turbo decoder", TURBO_METRICS, "log-map"),
  chipRate: real("Chips a second", { min: 1e3, max: 1e8, default: 1e6 }),
});

export type PicParameters = z.infer<typeof parameterSchema>;

export interface Stages {
  readonly weights: readonly number[];
  readonly alpha: number;
}

export function stagesOf({ receiver, weights, alpha }: PicParameters): Stages {
  const usual = receiver === "tpic" ? { weights: [1], alpha: 1 } : { weights: [0.8, 1], alpha: 4 };
  return {
    weights: weights === "auto" ? usual.weights : weights,
    alpha: alpha === "auto" ? usual.alpha : alpha,
  };
}

export function turboCodeOf({ infoBits }: PicParameters): TurboCode {
  return { infoBits, rate: "1/2" };
}

/** Elements in a row that holds one value for each user. */
export function widthOf({ users }: PicParameters): number {
  return roundUp(users, 4);
}

export function formatOf(parameters: PicParameters): ArrayFormat {
  const { chipRate, users, antennas, spreading } = parameters;
  const codedBits = turboCodedBits(turboCodeOf(parameters));
  return {
    chipRateHz: chipRate,
    users,
    antennas,
    spreading,
    codedBits,
    chipCount: codedBits * spreading,
    dataPower: 1 / spreading,
  };
}
