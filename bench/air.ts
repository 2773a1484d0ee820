// What the benchmarks of a profile start from.
import { Emulator } from "../src/channel/emulator.js";
import { emulatorSchema } from "../src/channel/settings.js";
import type { Arena, Iq } from "../src/dsp/arena.js";
import { sliceIq } from "../src/dsp/vector.js";
import { layoutOf, setupOf } from "../src/frame/profiles.js";
import type { AirLayout, Setup } from "../src/frame/setup.js";
import { createTransmitter } from "../src/tx/create.js";

export const MOBILE = { channel: "veha", speed: 120, cfo: -61e3, ppm: 33 } as const;
export const TERMINALS_APART = {
  channel: "peda",
  snr: 15,
  carrier: 915e6,
  terminalPpm: 20,
  terminalRange: 3e3,
  terminalSpread: 20,
} as const;

export interface Bench {
  readonly setup: Setup;
  readonly layout: AirLayout;
  readonly sampleRateHz: number;
  readonly frameSamples: number;
}

export function benchOf(profile: string): Bench {
  const setup = setupOf(profile);
  const layout = layoutOf(setup);
  const sampleRateHz = layout.defaultSampleRateHz;
  return { setup, layout, sampleRateHz, frameSamples: Math.round(layout.frameSeconds * sampleRateHz) };
}

/** One run of the transmitter through the emulator, in blocks. */
export function record(arena: Arena, bench: Bench, channel: Record<string, unknown>, frames: number): Iq[][] {
  const { frameSamples, layout, sampleRateHz } = bench;
  const transmitter = createTransmitter(arena, { ...bench, runId: 1, frames });
  const settings = emulatorSchema.parse({ ...MOBILE, ...channel });
  const emulator = new Emulator(arena, {
    ...layout,
    settings,
    seed: 1,
    sampleRateHz,
    maxBlockSamples: frameSamples,
  });
  const sent = [arena.iq(frameSamples)];
  return Array.from({ length: frames + 1 }, (_, index) => {
    const heard = arena.iq(frameSamples);
    emulator.write(0, sent, transmitter.read(sent, frameSamples));
    if (index === frames) emulator.end();
    return [sliceIq(heard, 0, emulator.read(0, [heard], frameSamples))];
  });
}
