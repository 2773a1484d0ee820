// Whole stages of each single-antenna profile, a frame's worth of samples at a time.
import type { Arena, Iq } from "../src/dsp/arena.js";
import { GaussianNoise } from "../src/dsp/noise.js";
import { energyOf } from "../src/dsp/vector.js";
import { createReceiver } from "../src/rx/create.js";
import { createTransmitter } from "../src/tx/create.js";
import { type Bench, benchOf, record } from "./air.js";
import type { BenchCase, PreparedCase } from "./case.js";

const RECORDED_SECONDS = 0.4;

function transmitting(arena: Arena, bench: Bench): PreparedCase {
  const { frameSamples, layout } = bench;
  const transmitter = createTransmitter(arena, { ...bench, runId: 1 });
  const block = [arena.iq(frameSamples)];
  return {
    run: () => transmitter.read(block, frameSamples),
    verify: () => Math.abs(energyOf(block[0], 0, frameSamples) / frameSamples / layout.signalPower - 1) < 0.1,
  };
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
  return stage(profile, `receiver, ${channel} at ${snr} dB`, (arena, bench) => {
    const frames = Math.ceil(RECORDED_SECONDS / bench.layout.frameSeconds);
    return receiving(arena, bench, record(arena, bench, { channel, snr }, frames), leastShareOk);
  });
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
