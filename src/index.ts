// The public library (docs/library.md). Every name here is kept in all later releases.
export { Emulator, type EmulatorOptions, type SignalDescription } from "./api/emulator.js";
export { type LinkOptions, type LinkResult, runLink } from "./api/link.js";
export { type Packet, Receiver, type ReceiverOptions, type ReceiverStatus } from "./api/receiver.js";
export {
  describeSetup,
  profileNames,
  type Settings,
  type SetupDescription,
  type SetupOptions,
} from "./api/setup.js";
export {
  type ByteStreamOptions,
  createEmulatorStream,
  createReceiveStream,
  createTransmitStream,
  type Gap,
  type ReceiveStreamOptions,
} from "./api/streams.js";
export { runSweep, type SweepOptions, type SweepPoint } from "./api/sweep.js";
export { Transmitter, type TransmitterOptions, type TransmitterStatus } from "./api/transmitter.js";
export { InputError } from "./common/errors.js";
export type { Iq } from "./dsp/arena.js";
export {
  ConvolutionalCodec,
  type ConvolutionalOptions,
  TurboCodec,
  type TurboOptions,
} from "./plain/codecs.js";
export { Fft, GaussianNoise, Oscillator, Resampler, type ResamplerOptions, randomBits } from "./plain/dsp.js";
export { createIq } from "./plain/iq.js";
export { loadPlugin } from "./plugins/load.js";
export type { Plugin, Toolkit } from "./plugins/toolkit.js";
export type {
  BuiltInScheme,
  ChannelKnowledge,
  Decision,
  DetectorDefinition,
  PluginDetector,
  PluginFormat,
  PluginKey,
  PluginModulator,
  PluginParameters,
  ReceivedFrame,
  SchemeDefinition,
} from "./plugins/types.js";
