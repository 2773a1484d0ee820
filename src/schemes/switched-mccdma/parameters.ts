import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { choice, real, whole } from "../../common/parameters.js";
import { powerFromDb } from "../../common/units.js";
import type { ConvolutionalCode } from "../../fec/convolutional.js";
import type { DownlinkFormat } from "../grid.js";

/** M: one user's bits in an OFDM symbol. */
export const SYMBOL_BITS = 8;
/** N: chips in a bit. */
export const BIT_CHIPS = 16;
/** F */
export const SUBCARRIERS = SYMBOL_BITS * BIT_CHIPS;
export const CONV12: ConvolutionalCode = { constraintLength: 7, generators: [0o171, 0o133] };
const TAIL_BITS = CONV12.constraintLength - 1;
const MOST_BLOCK_INDEX_BITS = 6;
/** Training a direction codebook takes time in proportion to 4^dirBits times a vector's length. */
const MOST_TRAINING_WORK = 2 ** 26;
const PROFILE_RULE = "must be a list of 1 to 32 numbers from -60 to 60";

export const parameterSchema = z.object({
  link: choice("Direction: from the base station, or to it", ["down", "up"], "down"),
  users: whole("Terminals, with one antenna each", { min: 1, max: 64, default: 7 }),
  antennas: whole("Antennas at the base station", { min: 1, max: 16, default: 3 }),
  interleaver: choice(
    "Codebook of chip interleavers; none and comb have one entry",
    ["none", "comb", "random", "block", "mass", "combRandom"],
    "random",
  ),
  indexBits: whole("The base station switches among 2^indexBits interleavers", {
    min: 0,
    max: 8,
    default: 0,
  }),
  select: choice("Score that picks the interleaver", ["sumSinr", "sumSinrMf", "maxMin", "minBer"], "sumSinr"),
  candidates: whole("Random interleavers of which mass keeps the best", {
    min: 1,
    max: 10_000,
    default: 100,
  }),
  codes: choice(
    "Spreading codes: random for each frame, one random set, or one orthogonal set",
    ["redrawn", "fixed", "walsh"],
    "redrawn",
  ),
  codebookVersion: whole("Picks the codes, interleavers and rotations; both ends must agree", {
    min: 0,
    max: 255,
    default: 1,
  }),
  receiver: choice("Joint detector: linear, or widely linear", ["mmse", "wlmmse"], "mmse"),
  stages: whole("Detector stages; later ones cancel the soft decisions", { min: 1, max: 16, default: 1 }),
  precoder: choice("Downlink precoder", ["zf", "none", "rzf", "mrt"], "zf"),
  powerNorm: choice(
    "What gets equal power: each subcarrier, or each user on it",
    ["subcarrier", "user"],
    "subcarrier",
  ),
  csi: choice(
    "Downlink channel report: exact, a vector for each tap or each antenna, or none (open loop)",
    ["perfect", "tap", "antenna", "none"],
    "perfect",
  ),
  dirBits: whole("Bits for a reported vector's direction", { min: 0, max: 12, default: 10 }),
  normBits: whole("Bits for its length", { min: 0, max: 8, default: 6 }),
  phaseBits: whole("Bits for its phase", { min: 0, max: 8, default: 0 }),
  dirMetric: choice("How a direction is matched: up to a phase, or with it", ["abs", "real"], "abs"),
  taps: whole("Taps, one chip apart, of a report and of the ideal channel", { min: 1, max: 32, default: 3 }),
  tapPowersDb: z
    .array(z.number({ error: PROFILE_RULE }).min(-60).max(60), { error: PROFILE_RULE })
    .min(1)
    .max(32)
    .default([0, -7, -10])
    .describe("Their relative mean powers; the last serves any further taps"),
  rho: real("RMS error of each estimated tap at the ideal level", { min: 0, max: 10, default: 0 }),
  rhoAt: choice("Who has that error: feedback and receiver, or feedback alone", ["both", "feedback"], "both"),
  feedbackBer: real("Chance that a feedback bit flips at the ideal level", { min: 0, max: 0.5, default: 0 }),
  protect: choice(
    "Check on that feedback; with crc an uplink also echoes its index",
    ["none", "crc"],
    "none",
  ),
  fec: choice("Channel code: conv12 is rate 1/2 with 64 states", ["none", "conv12"], "none"),
  packetSymbols: whole("OFDM symbols in a packet", { min: 1, max: 1024, default: 1 }),
  chipRate: real("Subcarrier spacing times 128", { min: 1e3, max: 1e8, default: 1e6 }),
});

export type McParameters = z.infer<typeof parameterSchema>;

/** BPSK symbols in one user's packet, each of energy 1. */
export function sentBitsOf({ packetSymbols }: McParameters): number {
  return packetSymbols * SYMBOL_BITS;
}

export function infoBitsOf(parameters: McParameters): number {
  const sentBits = sentBitsOf(parameters);
  return parameters.fec === "none" ? sentBits : sentBits / 2 - TAIL_BITS;
}

export function indexBitsOf({ interleaver, indexBits }: McParameters): number {
  return interleaver === "none" || interleaver === "comb" ? 0 : indexBits;
}

export function hasReports({ link, csi }: McParameters): boolean {
  return link === "down" && (csi === "tap" || csi === "antenna");
}

export function reportBitsOf(parameters: McParameters): number {
  const { csi, taps, antennas, dirBits, normBits, phaseBits } = parameters;
  return hasReports(parameters) ? (csi === "tap" ? taps : antennas) * (dirBits + normBits + phaseBits) : 0;
}

/** √p_l, with Σ p_l = 1. Rounding to f32 hides any difference between two engines' `pow`. */
export function tapAmplitudesOf({ taps, tapPowersDb }: McParameters): number[] {
  const powers = Array.from({ length: taps }, (_, l) =>
    powerFromDb(tapPowersDb[Math.min(l, tapPowersDb.length - 1)]),
  );
  const total = powers.reduce((sum, power) => sum + power);
  return powers.map((power) => Math.fround(Math.sqrt(power / total)));
}

export function formatOf(parameters: McParameters): DownlinkFormat {
  return {
    chipRateHz: parameters.chipRate,
    subcarriers: SUBCARRIERS,
    symbols: parameters.packetSymbols,
    users: parameters.users,
    antennas: parameters.antennas,
    userPower: 1 / BIT_CHIPS,
    indexBits: indexBitsOf(parameters),
    codebookVersion: parameters.codebookVersion,
    reportBits: reportBitsOf(parameters),
    tapCount: parameters.taps,
  };
}

export function checkParameters(parameters: McParameters): void {
  const { interleaver, indexBits, candidates, codes, users, packetSymbols } = parameters;
  if (interleaver === "block" && indexBits > MOST_BLOCK_INDEX_BITS)
    throw new InputError(
      `indexBits must be at most ${MOST_BLOCK_INDEX_BITS} with interleaver=block, got ${indexBits}`,
    );
  if (interleaver === "mass" && candidates < 2 ** indexBits)
    throw new InputError(
      `candidates must be at least ${2 ** indexBits} with indexBits=${indexBits}, got ${candidates}`,
    );
  if (codes === "walsh" && users > BIT_CHIPS)
    throw new InputError(`users must be at most ${BIT_CHIPS} with codes=walsh, got ${users}`);
  const lengthKey = parameters.csi === "tap" ? "antennas" : "taps";
  const mostDirBits = Math.floor(Math.log2(MOST_TRAINING_WORK / parameters[lengthKey]) / 2);
  if (hasReports(parameters) && parameters.dirBits > mostDirBits)
    throw new InputError(
      `dirBits must be at most ${mostDirBits} with ${lengthKey}=${parameters[lengthKey]}, or the codebook takes too long to train; got ${parameters.dirBits}`,
    );
  if (infoBitsOf(parameters) < 1)
    throw new InputError(`packetSymbols must be at least 2 with fec=conv12, got ${packetSymbols}`);
}
