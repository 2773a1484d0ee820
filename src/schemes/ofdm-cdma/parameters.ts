import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { choice, real, whole } from "../../common/parameters.js";
import { type ConvolutionalCode, stepCount } from "../../fec/convolutional.js";
import type { GridFormat } from "../grid.js";

export const CODE: ConvolutionalCode = { constraintLength: 7, generators: [0o171, 0o133] };
export const SUBCARRIERS = 64;
/** Chips of one coded bit: every second subcarrier of a symbol. */
export const CHIPS_A_BIT = 32;

export const parameterSchema = z.object({
  receiver: choice(
    "Detector; the wl ones are widely linear and go beyond the paper",
    ["sud", "zf", "mmse", "pic", "mmse-pic", "wlmmse", "wlmmse-pic", "wl-turbo"],
    "mmse-pic",
  ),
  users: whole("Terminals that send at once; 64 is full load", { min: 1, max: 256, default: 16 }),
  infoBits: whole("Information bits in each user's block", { min: 1, max: 16384, default: 500 }),
  paths: whole("Equal Rayleigh paths, one sample apart, at the ideal level; 0 is AWGN", {
    min: 0,
    max: SUBCARRIERS,
    default: 4,
  }),
  fading: choice("How often those paths are drawn anew", ["symbol", "block"], "symbol"),
  csi: choice("Weight of the soft values of zf and mmse", ["none", "paper", "exact"], "paper"),
  iterations: whole("Cancellations; the decoders run once more than this", { min: 0, max: 32, default: 3 }),
  variance: choice("What pic and mmse-pic count as noise in their LLRs", ["noise", "residual"], "noise"),
  chipRate: real("Subcarrier spacing times 64, in Hz", { min: 1e3, max: 1e8, default: 960e3 }),
});

export type OfdmParameters = z.infer<typeof parameterSchema>;

/** Each trellis step, tail included, fills one symbol. */
export function formatOf({ chipRate, infoBits, users }: OfdmParameters): GridFormat {
  return {
    chipRateHz: chipRate,
    subcarriers: SUBCARRIERS,
    symbols: stepCount(CODE, infoBits),
    users,
    antennas: 1,
    userPower: 1 / CHIPS_A_BIT,
    indexBits: 0,
    codebookVersion: 0,
  };
}

export function checkParameters({ receiver, users }: OfdmParameters): void {
  if (receiver === "zf" && users > CHIPS_A_BIT)
    throw new InputError(
      `receiver=zf separates at most ${CHIPS_A_BIT} users, got users=${users}; use mmse, wlmmse or an iterative receiver`,
    );
}
