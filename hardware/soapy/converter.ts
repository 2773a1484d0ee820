// What a radio's source and sink share: the step between the radio's rate and the signal's.
import type { Arena } from "../../src/dsp/arena.js";
import { windowedSinc } from "../../src/dsp/pulses.js";
import { Resampler } from "../../src/dsp/resampler.js";
import type { StreamSettings } from "./settings.js";

/** Samples are converted in pieces that stay in the cache. */
export const PIECE_SAMPLES = 8192;

/** More than an 8-bit converter shows. */
const REJECTION_DB = 60;
/** The passband is wider than the signal, for the carrier offset. */
const PASSBAND_MARGIN = 1.1;
const MAX_OCCUPIED = 0.95;

/** One for each channel, or none where the two rates are equal. */
export function resamplersFor(arena: Arena, settings: StreamSettings, signalRateHz: number): Resampler[] {
  const { bandwidthHz, channels, direction, rateHz } = settings;
  if (rateHz === signalRateHz) return [];
  const step = direction === "receive" ? rateHz / signalRateHz : signalRateHz / rateHz;
  const occupied = Math.min(MAX_OCCUPIED, (PASSBAND_MARGIN * bandwidthHz) / Math.min(rateHz, signalRateHz));
  const pulse = windowedSinc(occupied, REJECTION_DB);
  const options = { pulse, step, samplesPerUnit: Math.max(1, step), capacitySamples: 2 * PIECE_SAMPLES };
  return Array.from({ length: channels }, () => new Resampler(arena, options));
}

/** The radio's full scale as a share of its sample format's. */
export function fullScaleShare({ format, fullScale }: StreamSettings): number {
  const share = fullScale / { cf32: 1, cs16: 32_768, cs8: 128, cu8: 128 }[format];
  // Some drivers give 127 or 32767.
  return share > 0.99 && share < 1 ? 1 : share;
}
