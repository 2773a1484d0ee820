// Whole stages of each single-antenna profile, a frame's worth of samples at a time.
import { Emulator } from "../src/channel/emulator.js";
import { emulatorSchema } from "../src/channel/settings.js";
import type { Arena, Iq } from "../src/dsp/arena.js";
import { GaussianNoise } from "../src/dsp/noise.js";
import { energyOf, sliceIq } from "../src/dsp/vector.js";
import { layoutOf, setupOf } from "../src/frame/profiles.js";
import type { AirLayout, Setup } from "../src/frame/setup.js";
import { createReceiver } from "../src/rx/create.js";
import { createTransmitter } from "../src/tx/create.js";
import type { BenchCase, PreparedCase } from "./case.js";

const RECORDED_SECONDS = 0.4;

interface Bench {
  readonly setup: Setup;
  readonly layout: AirLayout;
  readonly sampleRateHz: number;
  readonly frameSamples: number;
}

function benchOf(profile: string): Bench {
  const setup = setupOf(profile);
  const layout = layoutOf(setup);
  const sampleRateHz = layout.defaultSampleRateHz;
  return { setup, layout, sampleRateHz, frameSamples: Math.round(layout.frameSeconds * sampleRateHz) };
}

function transmitting(arena: Arena, bench: Bench): PreparedCase {
  const { frameSamples, layout } = bench;
  const transmitter = createTransmitter(arena, { ...bench, runId: 1 });
  const block = [arena.iq(frameSamples)];
  return {
    run: () => transmitter.read(block, frameSamples),
    verify: () => Math.abs(energyOf(block[0], 0, frameSamples) / frameSamples / layout.signalPower - 1) < 0.1,
  };
}

/** One run of the transmitter through the emulator, in blocks. */
function record(arena: Arena, bench: Bench, channel: Record<string, unknown>): Iq[][] {
  const { frameSamples, layout, sampleRateHz } = bench;
  const frames = Math.ceil(RECORDED_SECONDS / layout.frameSeconds);
  const transmitter = createTransmitter(arena, { ...bench, runId: 1, frames });
  const settings = emulatorSchema.parse({ cfo: -61e3, ppm: 33, ...channel });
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

function receiving(arena: Arena, bench: Bench, blocks: Iq[][], leastShareOk: number): PreparedCase {
  const receiver = createReceiver(arena, bench);
  const { counters } = receiver;
  let next = 0;
  return {
    run(): number {
      const block = blocks[next++ % blocks.length];
      receiver.write(block, block[0].re.length);
      return block[0].re.length;
    },
    verify(): boolean {
      const packetsSent = (counters.samples / bench.frameSamples) * bench.layout.slots.length;
      return leastShareOk === 0
        ? counters.framesDetected === 0
        : counters.packetsOk > leastShareOk * packetsSent;
    },
  };
}

function searching(arena: Arena, bench: Bench): PreparedCase {
  const noise = new GaussianNoise(arena, 1);
  const blocks = Array.from({ length: 20 }, () => [arena.iq(bench.frameSamples)]);
  for (const [block] of blocks) noise.addTo(block, 0, bench.frameSamples, 1);
  return receiving(arena, bench, blocks, 0);
}

function stage(
  profile: string,
  name: string,
  prepare: (arena: Arena, bench: Bench) => PreparedCase,
): BenchCase {
  return { name: `${profile} ${name}`, unit: "sample", prepare: (arena) => prepare(arena, benchOf(profile)) };
}

function receiver(profile: string, channel: string, snr: number, leastShareOk: number): BenchCase {
  return stage(profile, `receiver, ${channel} at ${snr} dB`, (arena, bench) =>
    receiving(arena, bench, record(arena, bench, { channel, snr, speed: 120 }), leastShareOk),
  );
}

export const cases: readonly BenchCase[] = [
  ...["hsdpa", "robust"].flatMap((profile) => [
    stage(profile, "transmitter", transmitting),
    stage(profile, "receiver, searching noise", searching),
  ]),
  receiver("hsdpa", "veha", 20, 0.95),
  receiver("hsdpa", "veha", 9, 0.7),
  receiver("narrow", "veha", 20, 0.9),
  receiver("robust", "awgn", -11, 0.9),
];
