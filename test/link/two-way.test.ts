import { expect, test } from "vitest";
import { Run } from "../../dist/src/link/run.js";
import { emulatorSchema } from "../../src/channel/settings.js";
import { Arena } from "../../src/dsp/arena.js";
import { layoutOf, setupOf } from "../../src/frame/profiles.js";
import { runChain } from "../../src/link/chain.js";
import type { RunPlan } from "../../src/link/plan.js";
import { blockSamplesAt, LOOP_BLOCKS } from "../../src/link/wiring.js";
import { createListener, createSender } from "./toy-stations.js";

const sampleRateHz = 1e6;
const station = (name: string, antennas: number) => ({ name, antennas });

/** Two senders and two listeners, each with its own clock, and not all with one antenna. */
function toyPlan(parameters = {}, paced = false) {
  const setup = setupOf("hsdpa");
  return {
    setup: { ...setup, parameters },
    layout: {
      ...layoutOf(setup),
      chipRateHz: sampleRateHz / 2,
      senders: [station("a", 1), station("b", 2)],
      listeners: [station("c", 2), station("d", 1)],
      twoWay: true,
    },
    sampleRateHz,
    head: { kind: "transmit", runId: 1, inputs: [] },
    channel: {
      settings: emulatorSchema.parse({ channel: "rician", snr: 30, ppm: 40 }),
      seed: 5,
      senders: [{ clockPpm: 2000 }, { clockPpm: -3000, delaySeconds: 5e-6 }],
      listeners: [{ clockPpm: 1000 }, { clockPpm: -1000, cfoHz: 50 }],
    },
    tail: { kind: "receive", outputs: [] },
    paced,
    stationsModule: new URL("toy-stations.js", import.meta.url).href,
  } satisfies RunPlan;
}

function inOneThread(plan: ReturnType<typeof toyPlan>) {
  const arena = new Arena();
  const senders = [0, 1].map((station) => createSender(arena, { ...plan, station }));
  const listeners = [0, 1].map((station) => createListener(arena, { ...plan, station }));
  runChain(arena, { ...plan, senders, listeners });
  arena.release();
  return { senders, listeners, hash: listeners[0].slotCounters[0].bits + listeners[1].slotCounters[0].bits };
}

async function inThreads(plan: RunPlan, onNote?) {
  const run = new Run(plan, onNote);
  try {
    await run.prepare();
    return await run.start();
  } finally {
    run.close();
  }
}

test("a closed loop gives one result in one thread, in four, and paced", async () => {
  const { hash } = inOneThread(toyPlan());
  expect(inOneThread(toyPlan({ answers: false })).hash).not.toBe(hash);
  for (const paced of [false, true]) {
    const totals = await inThreads(toyPlan({}, paced));
    expect(totals.stages.map(({ name }) => name)).toContain("reverse emulator");
    expect(totals.received?.counters.bits).toBe(hash);
  }
});

test("the loop's delay is fixed in samples, and each station keeps its own clock", () => {
  const blocks = 300;
  const { senders, listeners } = inOneThread(toyPlan({ blocks }));
  const block = blockSamplesAt(sampleRateHz);
  expect(senders[0].firstHeardAt).toBe(Math.floor(LOOP_BLOCKS * block * 1.002));
  expect(senders[0].samplesSent / senders[1].samplesSent).toBeCloseTo(1.002 / 0.997, 5);
  expect(listeners[0].counters.samples / listeners[1].counters.samples).toBeCloseTo(1.001 / 0.999, 4);
});

test("a listener that takes 10 ms for each millisecond causes overruns that name it, and loses nothing", async () => {
  const notes = [];
  const totals = await inThreads(toyPlan({ blocks: 60, stallMs: 10 }, true), (note) => notes.push(note));
  expect(totals.overruns).toBeGreaterThan(0);
  expect(notes).toHaveLength(totals.overruns);
  expect(notes[0]).toMatchObject({ level: "warn", fields: { stage: "receiver" } });
  expect(totals.received?.counters.bits).toBe(inOneThread(toyPlan({ blocks: 60 })).hash);
});
