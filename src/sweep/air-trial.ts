// The shape of a trial at the `waveform` level, and the one conversion from Eb/N0 to the emulator's SNR.
import { dbFromPower } from "../common/units.js";
import { payloadCapacityBytes } from "../frame/packet.js";
import { checkSampleRate } from "../frame/profiles.js";
import type { AirLayout, Setup } from "../frame/setup.js";
import type { Slot } from "../schemes/scheme.js";

export const DEFAULT_TRIAL_FRAMES = 16;
const DEFAULT_WARM_UP_SECONDS = 0.1;

export interface AirTrialRequest {
  readonly sampleRateHz?: number;
  /** The frames of a trial that are counted, and those sent before them. */
  readonly trialFrames?: number;
  readonly warmUpFrames?: number;
}

export interface AirTrial extends Required<AirTrialRequest> {
  /** The setup, less its scheme and parameters. */
  readonly profile: string;
  readonly waveform: string;
  /** A frame's energy over its data energy, which alone counts in Eb/N0. */
  readonly overheadDb: number;
}

/** A packet's own header and CRC are not part of the test pattern. */
export function bitsComparedOnAir(slot: Slot): number {
  return 8 * payloadCapacityBytes(slot);
}

/**
 * A sender of power P spends Eb = P·T·share/bits on each information bit of a frame of length T,
 * and SNR = P/(N0·chipRate).
 */
function snrPerEbn0(layout: AirLayout): number {
  const { slots, senders, chipRateHz, frameSeconds, dataEnergyShare } = layout;
  const bitsPerSender = slots.reduce((sum, { infoBits }) => sum + infoBits, 0) / senders.length;
  return layout.snrPerEbn0 ?? bitsPerSender / (chipRateHz * frameSeconds * dataEnergyShare);
}

export function airTrialOf(
  { profile, waveform }: Setup,
  layout: AirLayout,
  request: AirTrialRequest & { readonly ebn0Db: number },
): AirTrial & { readonly snrDb: number } {
  const warmUpSeconds = layout.warmUpSeconds ?? (layout.twoWay ? DEFAULT_WARM_UP_SECONDS : 0);
  const {
    sampleRateHz = layout.defaultSampleRateHz,
    warmUpFrames = Math.ceil(warmUpSeconds / layout.frameSeconds),
    trialFrames = Math.max(DEFAULT_TRIAL_FRAMES, layout.twoWay ? warmUpFrames : 0),
  } = request;
  checkSampleRate(layout, sampleRateHz);
  // Rounded, so that machines whose logarithms differ in the last digit agree on the point.
  const rounded = (db: number): number => Number(db.toFixed(6));
  return {
    profile,
    waveform,
    sampleRateHz,
    trialFrames,
    warmUpFrames,
    overheadDb: rounded(-dbFromPower(layout.dataEnergyShare)),
    snrDb: rounded(request.ebn0Db + dbFromPower(snrPerEbn0(layout))),
  };
}
