import type { Arena } from "../dsp/arena.js";
import { checkSampleRate, layoutOf } from "../frame/profiles.js";
import { ArrayBaseStation } from "./array/receiver.js";
import { DownlinkReceiver } from "./downlink/receiver.js";
import { OfdmBaseStation } from "./ofdm-uplink/receiver.js";
import type { Receiver, ReceiverOptions } from "./receiver.js";
import { SingleCarrierReceiver } from "./single-carrier/receiver.js";

const BY_WAVEFORM: Record<string, new (arena: Arena, options: ReceiverOptions) => Receiver> = {
  "single-carrier": SingleCarrierReceiver,
  "ofdm-uplink": OfdmBaseStation,
  array: ArrayBaseStation,
  "ofdm-downlink": DownlinkReceiver,
};

export function createReceiver(arena: Arena, options: ReceiverOptions): Receiver {
  checkSampleRate(layoutOf(options.setup), options.sampleRateHz);
  return new BY_WAVEFORM[options.setup.waveform](arena, options);
}
