// The stages of mccdma-down, and its whole closed loop in one thread.
import { emulatorSchema } from "../src/channel/settings.js";
import { Arena } from "../src/dsp/arena.js";
import { GaussianNoise } from "../src/dsp/noise.js";
import { addIq } from "../src/dsp/vector.js";
import { layoutOf, setupOf } from "../src/frame/profiles.js";
import { runChain } from "../src/link/chain.js";
import { createListener } from "../src/link/feedback/listener.js";
import { createSender } from "../src/link/feedback/sender.js";
import type { BenchCase, PreparedCase } from "./case.js";

const FRAMES = 16;

const setup = setupOf("mccdma-down");
const layout = layoutOf(setup);
const air = { setup, layout, sampleRateHz: layout.defaultSampleRateHz };
const frameSamples = Math.round(layout.frameSeconds * air.sampleRateHz);

function baseStation(arena: Arena): PreparedCase {
  const sender = createSender(arena, { ...air, runId: 1 });
  const block = Array.from({ length: layout.senders[0].antennas }, () => arena.iq(frameSamples));
  return { run: () => sender.read(block, frameSamples), verify: () => sender.counters.framesSent > 1 };
}

/** It hears the sum of the antennas in noise, and makes its reports. */
function terminal(arena: Arena): PreparedCase {
  const sender = createSender(arena, { ...air, runId: 1, frames: FRAMES });
  const sent = Array.from({ length: layout.senders[0].antennas }, () => arena.iq(frameSamples));
  const noise = new GaussianNoise(arena, 1);
  const blocks = Array.from({ length: FRAMES }, () => {
    const heard = arena.iq(frameSamples);
    sender.read(sent, frameSamples);
    for (const antenna of sent) addIq(antenna, 0, 1, heard, 0, frameSamples);
    noise.addTo(heard, 0, frameSamples, layout.signalPower / 10);
    return [heard];
  });
  const listener = createListener(arena, air);
  let frames = 0;
  return {
    run(): number {
      listener.write(blocks[frames++ % FRAMES], frameSamples);
      return listener.reverse?.read(sent, frameSamples) ?? 0;
    },
    verify: () => listener.counters.packetsOk >= frames - 1,
  };
}

function closedLoop(): PreparedCase {
  const settings = emulatorSchema.parse({ channel: "peda", carrier: 915e6, snr: 10, terminalPpm: 20 });
  let isRight = true;
  return {
    run(): number {
      const arena = new Arena();
      const senders = [createSender(arena, { ...air, runId: 1, frames: FRAMES })];
      const listeners = layout.listeners.map((_, station) => createListener(arena, { ...air, station }));
      runChain(arena, { ...air, channel: { settings, seed: 1 }, senders, listeners });
      arena.release();
      isRight &&= listeners.every(({ counters }) => counters.packetsOk >= FRAMES - 1);
      return FRAMES * frameSamples;
    },
    verify: () => isRight,
  };
}

export const cases: readonly BenchCase[] = [
  { name: "mccdma-down base station, 3 antennas", unit: "sample", prepare: baseStation },
  { name: "mccdma-down terminal", unit: "sample", prepare: terminal },
  { name: "mccdma-down closed loop on peda, one thread", unit: "sample", prepare: closedLoop },
];
