// The two ends of the array uplink, and its whole loop. A million samples are one second of signal.
import { emulatorSchema } from "../src/channel/settings.js";
import type { Iq } from "../src/dsp/arena.js";
import { Arena } from "../src/dsp/arena.js";
import { copyIq } from "../src/dsp/vector.js";
import { layoutOf, setupOf } from "../src/frame/profiles.js";
import type { Setup } from "../src/frame/setup.js";
import { runChain } from "../src/link/chain.js";
import { createListener } from "../src/link/feedback/listener.js";
import { createSender } from "../src/link/feedback/sender.js";
import type { Listener } from "../src/link/stations.js";
import type { BenchCase, PreparedCase } from "./case.js";

const PROFILE = "array-uplink";
const FRAMES = 32;
const EMULATOR = {
  channel: "peda",
  snr: -3,
  carrier: 915e6,
  terminalPpm: 20,
  terminalRange: 3000,
  terminalSpread: 20,
};

function optionsOf(setup: Setup): { setup: Setup; sampleRateHz: number } {
  return { setup, sampleRateHz: layoutOf(setup).defaultSampleRateHz };
}

/** Runs the closed loop, and returns the share of its packets that arrived. */
function runLoop(arena: Arena, setup: Setup, listener: Listener): number {
  const layout = layoutOf(setup);
  const options = optionsOf(setup);
  const senders = layout.senders.map((_, station) =>
    createSender(arena, { ...options, station, runId: 1, frames: FRAMES }),
  );
  const channel = { settings: emulatorSchema.parse(EMULATOR), seed: 1 };
  runChain(arena, { ...options, layout, channel, senders, listeners: [listener] });
  return listener.counters.packetsOk / senders.reduce((sum, { counters }) => sum + counters.packetsSent, 0);
}

/** Times `work` on a new arena at each run. It returns the samples that it has taken, or 0 if it failed. */
function afresh(work: (arena: Arena) => number): PreparedCase {
  let isRight = true;
  return {
    run(): number {
      const arena = new Arena();
      const samples = work(arena);
      arena.release();
      isRight &&= samples > 0;
      return samples;
    },
    verify: () => isRight,
  };
}

export const cases: readonly BenchCase[] = [
  {
    name: `${PROFILE}: one terminal, sending`,
    unit: "sample",
    prepare(arena: Arena): PreparedCase {
      const sender = createSender(arena, { ...optionsOf(setupOf(PROFILE)), runId: 1, hasFeedback: false });
      const block = [arena.iq(1 << 15)];
      return { run: () => sender.read(block, 1 << 15), verify: () => sender.counters.packetsSent > 0 };
    },
  },
  {
    name: `${PROFILE}: base station, from switching on`,
    unit: "sample",
    prepare(arena: Arena): PreparedCase {
      const setup = setupOf(PROFILE);
      const { frameSeconds, listeners } = layoutOf(setup);
      const options = optionsOf(setup);
      const length = Math.ceil((FRAMES + 2) * frameSeconds * options.sampleRateHz);
      const heard = Array.from({ length: listeners[0].antennas }, () => arena.iq(length));
      const first = createListener(arena, options);
      const write = first.write.bind(first);
      first.write = (antennas: readonly Iq[], count: number): void => {
        for (const [n, antenna] of antennas.entries())
          copyIq(antenna, 0, heard[n], first.counters.samples, count);
        write(antennas, count);
      };
      runLoop(arena, setup, first);
      const { packetsOk, samples } = first.counters;
      return afresh((own) => {
        const listener = createListener(own, options);
        listener.write(heard, samples);
        listener.end();
        return listener.counters.packetsOk === packetsOk ? samples : 0;
      });
    },
  },
  {
    name: `${PROFILE}: the whole loop on peda`,
    unit: "sample",
    prepare: () =>
      afresh((arena) => {
        const setup = setupOf(PROFILE);
        const listener = createListener(arena, optionsOf(setup));
        return runLoop(arena, setup, listener) > 0.97 ? listener.counters.samples : 0;
      }),
  },
];
