// The single-carrier frame, in chips: chirp | sync sequence | header | the scheme's payload | guard.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { powerOfTwo, real, whole } from "../common/parameters.js";
import { powerFromDb } from "../common/units.js";
import type { ChipFormat } from "../schemes/chips.js";
import type { ChipMapping, Parameters, Scheme } from "../schemes/scheme.js";
import type { BurstShape } from "./preamble.js";
import type { AirLayout, Waveform } from "./setup.js";

/** Silence that ends a frame, so that its echoes die before the next begins. */
export const GUARD_CHIPS = 32;
/** Preamble and header are whole multiples of this, the step in which the receiver follows the channel. */
export const BLOCK_CHIPS = 256;

const schema = z.object({
  rollOff: real("roll-off of the root-raised-cosine pulse", { min: 0.05, max: 1, default: 0.22 }),
  preambleChips: powerOfTwo("chips of preamble; more for a lower SNR", {
    min: 256,
    max: 16384,
    default: 512,
  }),
  headerChips: whole(`chips of header, a multiple of ${BLOCK_CHIPS}`, { min: 256, max: 32768, default: 512 }),
  backoffDb: real("mean power below full scale, dB", { min: 0, max: 60, default: 15 }),
  delaySpanChips: whole("longest echo that the receiver equalises, chips", { min: 8, max: 384, default: 96 }),
  maxCfoHz: real("largest carrier offset that the receiver looks for, Hz", {
    min: 0,
    max: 5e6,
    default: 100e3,
  }),
});

export type SingleCarrierParameters = z.infer<typeof schema>;

/** Everything about a frame that follows from the setup. */
export interface SingleCarrierFrame extends Readonly<SingleCarrierParameters>, BurstShape {
  readonly mapping: ChipMapping<Parameters>;
  readonly payload: ChipFormat;
  /** Preamble and header. */
  readonly leadChips: number;
}

export function singleCarrierFrame(scheme: Scheme, parameters: Parameters): SingleCarrierFrame {
  const own = schema.parse(parameters);
  if (scheme.chips === undefined) throw new InputError(`${scheme.name} has no single-carrier form`);
  if (own.headerChips % BLOCK_CHIPS !== 0)
    throw new InputError(`headerChips must be a multiple of ${BLOCK_CHIPS}, got ${own.headerChips}`);
  const payload = scheme.chips.format(parameters);
  const leadChips = own.preambleChips + own.headerChips;
  return {
    ...own,
    chipRateHz: payload.chipRateHz,
    mapping: scheme.chips,
    payload,
    leadChips,
    frameChips: leadChips + payload.chipCount + GUARD_CHIPS,
  };
}

export const singleCarrier: Waveform<SingleCarrierParameters> = {
  name: "single-carrier",
  parameters: schema,
  layout(scheme: Scheme, parameters: SingleCarrierParameters): AirLayout {
    const { payload, frameChips, rollOff, backoffDb } = singleCarrierFrame(scheme, parameters);
    return {
      chipRateHz: payload.chipRateHz,
      frameSeconds: frameChips / payload.chipRateHz,
      bandwidthHz: (1 + rollOff) * payload.chipRateHz,
      defaultSampleRateHz: 2 * payload.chipRateHz,
      signalPower: powerFromDb(-backoffDb),
      dataEnergyShare: (payload.dataPower * payload.chipCount) / (payload.meanPower * frameChips),
      slots: scheme.slots(parameters),
      senders: [{ name: "transmitter", antennas: 1 }],
      listeners: [{ name: "receiver", antennas: 1 }],
      twoWay: false,
    };
  },
};
