// Each stage of each profile, a block at a time, while the others run untimed around it on a faded channel.
import { emulatorSchema } from "../src/channel/settings.js";
import type { Arena } from "../src/dsp/arena.js";
import { PROFILES } from "../src/frame/profiles.js";
import { chainStages } from "../src/link/chain.js";
import { createListener } from "../src/link/feedback/listener.js";
import { createSender } from "../src/link/feedback/sender.js";
import { benchOf, TERMINALS_APART } from "./air.js";
import type { BenchCase, PreparedCase } from "./case.js";

const STAGE_NAMES = ["senders", "emulator", "listeners", "reverse emulator"];
const CHECKED_PACKETS = 100;

function prepare(arena: Arena, profile: string, index: number): PreparedCase {
  const bench = benchOf(profile);
  const { layout } = bench;
  const senders = layout.senders.map((_, station) => createSender(arena, { ...bench, station, runId: 1 }));
  const listeners = layout.listeners.map((_, station) => createListener(arena, { ...bench, station }));
  const channel = { settings: emulatorSchema.parse(TERMINALS_APART), seed: 1 };
  const stages = chainStages(arena, { ...bench, channel, senders, listeners });
  const timed = stages[index];
  const feed = (): void => {
    while (!timed.ready) for (const stage of stages) if (stage !== timed && stage.ready) stage.step();
  };
  const run = (): number => {
    const before = timed.samples;
    timed.step();
    return timed.samples - before;
  };
  const count = (key: "packetsOk" | "packetsFailed"): number =>
    listeners.reduce((sum, { counters }) => sum + counters[key], 0);
  const runToPackets = (packets: number): void => {
    const end = timed.samples + 5 * bench.sampleRateHz;
    for (; count("packetsOk") < packets && timed.samples < end; run()) feed();
  };
  runToPackets(layout.slots.length); // terminals join before the timing
  return {
    feed,
    run,
    verify(): boolean {
      runToPackets(CHECKED_PACKETS);
      return count("packetsOk") >= Math.max(CHECKED_PACKETS, 4 * count("packetsFailed"));
    },
  };
}

export const cases: readonly BenchCase[] = PROFILES.flatMap(({ name }) =>
  STAGE_NAMES.slice(0, benchOf(name).layout.twoWay ? 4 : 3).map((stage, index) => ({
    name: `stage: ${name} ${stage}`,
    unit: "sample",
    prepare: (arena: Arena): PreparedCase => prepare(arena, name, index),
  })),
);
