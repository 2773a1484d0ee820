import * as z from "zod";
import { InputError } from "../../common/errors.js";
import { choice, real, whole } from "../../common/parameters.js";
import type { ChipFormat } from "../chips.js";

/** Coded bits in each layer of a frame, at `blockScale` 1. */
const CODED_BITS = { usm: 192, uep: 256, eep: 384, smrcm: 384 };
/** The detector keeps 12 bytes for each chip of each layer, and the modulator 4. */
const MOST_LAYER_CHIPS = 2 ** 23;
const MOST_CHIPS = 2 ** 20;

export const parameterSchema = z.object({
  mode: choice(
    "Code rates of the high and the low layer: usm 1 and 1, uep 1/2 and 1, eep 1/2 and 1/2, smrcm 1/3 and 2/3",
    ["usm", "uep", "eep", "smrcm"],
    "smrcm",
  ),
  users: whole("Users, each with a high- and a low-priority layer", { min: 1, max: 64, default: 4 }),
  spreading: whole("Chips in a coded bit; even", { min: 2, max: 1024, default: 32 }),
  constraint: choice("Constraint length of the convolutional codes", [3, 5, 7], 5),
  lpPowerDb: real("Power of a low-priority layer over that of a high-priority one, dB", {
    min: -30,
    max: 30,
    default: 0,
  }),
  receiver: choice("What the loop holds: the despreader, or the decoder too", ["paper", "turbo"], "paper"),
  schedule: choice("Layers are updated all at once, or in turn", ["parallel", "serial"], "parallel"),
  iterations: whole("Iterations of the detector", { min: 1, max: 64, default: 3 }),
  channel: choice("Channel at the ideal level", ["awgn", "rayleigh"], "awgn"),
  speedKmh: real("Speed on rayleigh at the ideal level; 0 is block fading", {
    min: 0,
    max: 1000,
    default: 90,
  }),
  carrierHz: real("Carrier that turns speedKmh into a Doppler shift", { min: 1e3, max: 1e11, default: 2e9 }),
  chipRate: real("Chips a second", { min: 1e3, max: 1e8, default: 3.84e6 }),
  hpa: choice("Amplifier on the sum of all layers", ["none", "rapp"], "none"),
  rappP: real("Sharpness of the amplifier's knee", { min: 0.1, max: 1000, default: 3 }),
  iboDb: real("The amplifier's input back-off, dB", { min: -30, max: 60, default: 0 }),
  ebRef: choice("Whether Eb is measured after the amplifier or before it", ["out", "in"], "out"),
  blockScale: whole("Length of every block, in multiples of the paper's", { min: 1, max: 64, default: 1 }),
  pilotPower: real("Power of the known pilot on the quadrature rail, relative to all layers", {
    min: 0,
    max: 100,
    default: 0,
  }),
  scrambler: choice("A complex scrambler, which makes the real signal circular", ["none", "qpsk"], "none"),
  key: whole("Picks the interleavers and the scrambler", { min: 0, max: 2 ** 32 - 1, default: 1 }),
});

export type SmrcmParameters = z.infer<typeof parameterSchema>;

export function codedBitsOf({ mode, blockScale }: SmrcmParameters): number {
  return CODED_BITS[mode] * blockScale;
}

export function formatOf(parameters: SmrcmParameters): ChipFormat {
  const dataPower = 2 * parameters.users;
  return {
    chipRateHz: parameters.chipRate,
    chipCount: codedBitsOf(parameters) * parameters.spreading,
    meanPower: dataPower * (1 + parameters.pilotPower),
    dataPower,
    pilotPower: dataPower * parameters.pilotPower,
  };
}

export function checkParameters(parameters: SmrcmParameters): void {
  const { spreading, users } = parameters;
  if (spreading % 2 !== 0)
    throw new InputError(`spreading must be even, such as ${spreading + 1}, got ${spreading}`);
  const { chipCount } = formatOf(parameters);
  const mostChips = Math.min(MOST_CHIPS, Math.floor(MOST_LAYER_CHIPS / (2 * users)));
  if (chipCount > mostChips)
    throw new InputError(
      `a frame with users=${users} can have at most ${mostChips} chips, got ${chipCount}: lower spreading or blockScale`,
    );
}

export function checkForAir({ scrambler, hpa, ebRef }: SmrcmParameters): void {
  if (scrambler === "none")
    throw new InputError(
      "scrambler=none runs only at the ideal level, since a receiver takes a real signal for its own mirror image; valid here: qpsk",
    );
  if (hpa === "rapp" && ebRef === "in")
    throw new InputError(
      "ebRef=in runs only at the ideal level, since a transmitter's power is set after its amplifier; valid here: out",
    );
}
