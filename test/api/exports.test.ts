import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import * as chipweave from "../../src/index.js";

// A name may be added to these lists, and never taken away.
const VALUES =
  `ConvolutionalCodec Emulator Fft GaussianNoise InputError Oscillator Receiver Resampler Transmitter
  TurboCodec createEmulatorStream createIq createReceiveStream createTransmitStream describeSetup loadPlugin
  profileNames randomBits runLink runSweep`.split(/\s+/);
const TYPES =
  `BuiltInScheme ByteStreamOptions ChannelKnowledge ConvolutionalOptions Decision DetectorDefinition
  EmulatorOptions Gap Iq LinkOptions LinkResult Packet Plugin PluginDetector PluginFormat PluginKey
  PluginModulator PluginParameters ReceiveStreamOptions ReceivedFrame ReceiverOptions ReceiverStatus
  ResamplerOptions SchemeDefinition Settings SetupDescription SetupOptions SignalDescription SweepOptions
  SweepPoint Toolkit TransmitterOptions TransmitterStatus TurboOptions`.split(/\s+/);

const textOf = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");

test("the package exports exactly these values and types", () => {
  expect(Object.keys(chipweave).sort()).toEqual(VALUES);
  const lists = [...textOf("src/index.ts").matchAll(/\{([^}]*)\}/g)];
  const names = lists.flatMap(([, list]) => list.match(/\b(?!type\b)\w+/g));
  expect(names.sort()).toEqual([...VALUES, ...TYPES].sort());
});

test("the manual names every value", () => {
  const manual = textOf("docs/library.md");
  expect(VALUES.filter((name) => !manual.includes(name))).toEqual([]);
});
