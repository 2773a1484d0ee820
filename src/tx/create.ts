import type { Arena } from "../dsp/arena.js";
import { checkSampleRate, layoutOf } from "../frame/profiles.js";
import { ArrayTerminal } from "./array.js";
import { DownlinkTransmitter } from "./downlink.js";
import { OfdmTerminal } from "./ofdm-uplink.js";
import { SingleCarrierTransmitter } from "./single-carrier.js";
import type { Transmitter, TransmitterOptions } from "./transmitter.js";

const BY_WAVEFORM: Record<string, new (arena: Arena, options: TransmitterOptions) => Transmitter> = {
  "single-carrier": SingleCarrierTransmitter,
  "ofdm-uplink": OfdmTerminal,
  array: ArrayTerminal,
  "ofdm-downlink": DownlinkTransmitter,
};

export function createTransmitter(arena: Arena, options: TransmitterOptions): Transmitter {
  checkSampleRate(layoutOf(options.setup), options.sampleRateHz);
  return new BY_WAVEFORM[options.setup.waveform](arena, options);
}
