import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { choice, powerOfTwo, real, whole } from "../../common/parameters.js";
import { roundUp } from "../../common/units.js";
import type { ConvolutionalCode } from "../../fec/convolutional.js";
import type { ChipFormat } from "../chips.js";
import { RECEIVER_NAMES } from "./receivers.js";

export const CONV12: ConvolutionalCode = { constraintLength: 5, generators: [0o23, 0o35] };
const TAIL_BITS = CONV12.constraintLength - 1;
/** The spreading factor of the pilot and of the common channel. */
export const COMMON_SPREADING = 256;

export const parameterSchema = z.object({
  codes: whole("Equal-power QPSK codes, taken from the top of the OVSF tree", {
    min: 1,
    max: 256,
    default: 10,
  }),
  spreading: powerOfTwo("Chips in a symbol", { min: 4, max: 256, default: 16 }),
  packetChips: whole("Chips in a packet", { min: 4, max: 2 ** 20, default: 7680 }),
  chipRate: real("Chips a second", { min: 1e3, max: 1e8, default: 3.84e6 }),
  interleaver: choice(
    "Chip interleaver: CIP(L,Q), or an unconstrained shuffle",
    ["none", "cip", "perfect"],
    "cip",
  ),
  L: powerOfTwo("Chips in each block that CIP moves across the packet", { min: 2, max: 256, default: 4 }),
  Q: powerOfTwo("Chips in each window that CIP then shuffles", { min: 1, max: 256, default: 16 }),
  key: whole("Picks the interleavers and the scrambler", { min: 0, max: 2 ** 32 - 1, default: 1 }),
  fec: choice("Channel code: conv12 is rate 1/2 with 16 states", ["none", "conv12"], "none"),
  pilotPower: real("Power of the known pilot, relative to all data codes", { min: 0, max: 100, default: 0 }),
  commonPower: real("Power of an unknown channel that is not interleaved, relative to all data codes", {
    min: 0,
    max: 100,
    default: 0,
  }),
  receiver: choice("Detector; mfb and mfbMrc are matched-filter bounds", RECEIVER_NAMES, "paper"),
  stages: whole("Equaliser stages of the paper, weighted and turbo receivers", {
    min: 1,
    max: 32,
    default: 4,
  }),
  eq: choice("Equaliser: a transversal filter, or in the frequency domain", ["fir", "fde"], "fir"),
  taps: whole("Length of the fir equaliser, in chips", { min: 1, max: 512, default: 51 }),
  channel: choice("Channel at the ideal level", ["awgn", "fixed", "veha"], "veha"),
  speedKmh: real("Speed on veha at the ideal level; 0 is block fading", { min: 0, max: 1000, default: 120 }),
  carrierHz: real("Carrier that turns speedKmh into a Doppler shift", { min: 1e3, max: 1e11, default: 2e9 }),
});

export type CiParameters = z.infer<typeof parameterSchema>;

/** Real symbols in a packet: two for each QPSK symbol of each code. */
export function sentBitsOf({ codes, packetChips, spreading }: CiParameters): number {
  return (2 * codes * packetChips) / spreading;
}

export function infoBitsOf(parameters: CiParameters): number {
  const sentBits = sentBitsOf(parameters);
  return parameters.fec === "none" ? sentBits : sentBits / 2 - TAIL_BITS;
}

/** Every QPSK symbol has energy 1. */
export function dataPowerOf({ codes, spreading }: CiParameters): number {
  return codes / spreading;
}

export function formatOf(parameters: CiParameters): ChipFormat {
  const dataPower = dataPowerOf(parameters);
  return {
    chipRateHz: parameters.chipRate,
    chipCount: parameters.packetChips,
    meanPower: dataPower * (1 + parameters.pilotPower + parameters.commonPower),
    dataPower,
    pilotPower: dataPower * parameters.pilotPower,
  };
}

function checkPacket(parameters: CiParameters): void {
  const { packetChips, spreading, interleaver, L, Q } = parameters;
  const unit = interleaver === "cip" ? Math.max(spreading, L, Q) : spreading;
  if (packetChips % unit !== 0) {
    const cause = unit === spreading ? "spreading" : unit === L ? "L" : "Q";
    throw new InputError(
      `packetChips must be a multiple of ${cause}=${unit}, such as ${roundUp(packetChips, unit)}, got ${packetChips}`,
    );
  }
  if (infoBitsOf(parameters) < 1)
    throw new InputError(
      `packetChips=${packetChips} holds too few symbols for fec=conv12, which needs more than ${TAIL_BITS} over all codes`,
    );
}

/**
 * Under CIP a data code must sum to zero over every L chips, and a code that is not interleaved must
 * be constant over every max(L, Q). The pilot and the common channel take c(256,0) and c(256,1).
 */
function checkCodes({ codes, spreading, interleaver, L, Q, pilotPower, commonPower }: CiParameters): void {
  const otherChannels = Number(pilotPower > 0) + Number(commonPower > 0);
  let taken = 0;
  let cause = "";
  if (interleaver === "cip") {
    taken = Math.ceil(spreading / L);
    cause = ` and L=${L}`;
  } else if (interleaver === "none" && otherChannels > 0) {
    taken = Math.ceil((otherChannels * spreading) / COMMON_SPREADING);
    cause = " beside a pilot or common channel";
  }
  if (codes > spreading - taken)
    throw new InputError(
      `codes must be at most ${spreading - taken} with spreading=${spreading}${cause}, got ${codes}`,
    );
  if (interleaver === "cip" && otherChannels * Math.max(L, Q) > COMMON_SPREADING)
    throw new InputError(
      `L and Q must be at most ${COMMON_SPREADING / 2} to keep both a pilot and a common channel orthogonal, got L=${L} and Q=${Q}`,
    );
}

export function checkParameters(parameters: CiParameters): void {
  checkCodes(parameters);
  checkPacket(parameters);
  if (parameters.receiver === "turbo" && parameters.fec === "none")
    throw new InputError("receiver=turbo needs fec=conv12; without a code use receiver=weighted or paper");
}
