import { expect, onTestFinished, test } from "vitest";
import { Run } from "../../dist/src/link/run.js";
import { emulatorSchema } from "../../src/channel/settings.js";
import { Arena } from "../../src/dsp/arena.js";
import { layoutOf, setupOf } from "../../src/frame/profiles.js";
import { runChain } from "../../src/link/chain.js";
import type { Snapshot } from "../../src/link/snapshot.js";
import { createReceiver } from "../../src/rx/create.js";
import { createTransmitter } from "../../src/tx/create.js";

function airOf(profile: string, keys = {}) {
  const setup = setupOf(profile, keys);
  const layout = layoutOf(setup);
  return { setup, layout, sampleRateHz: layout.defaultSampleRateHz };
}

async function prepared(changes) {
  const run = new Run({
    ...airOf("narrow"),
    head: { kind: "transmit", runId: 7, inputs: [] },
    channel: { settings: emulatorSchema.parse({ snr: 25 }), seed: 3 },
    tail: { kind: "receive", outputs: [] },
    paced: true,
    ...changes,
  });
  onTestFinished(() => run.close());
  await run.prepare();
  return run;
}

function until(run: Run, isWanted: (snapshot: Snapshot) => boolean): Promise<Snapshot> {
  return new Promise((resolve) => {
    const unsubscribe = run.subscribe((snapshot) => {
      if (!isWanted(snapshot)) return;
      unsubscribe();
      resolve(snapshot);
    });
  });
}

const hasSnrNear = (db: number) => (snapshot: Snapshot) => Math.abs((snapshot.snrDb ?? -99) - db) < 1;

test("threads and pacing give exactly the counts of the chain in one thread", async () => {
  const air = airOf("narrow");
  const channel = {
    settings: emulatorSchema.parse({ channel: "veha", speed: 60, snr: 3, ppm: 20 }),
    seed: 9,
  };
  const arena = new Arena();
  const receiver = createReceiver(arena, air);
  const senders = [createTransmitter(arena, { ...air, runId: 7, frames: 30 })];
  runChain(arena, { ...air, channel, senders, listeners: [receiver] });
  expect(receiver.counters.bitErrors).toBeGreaterThan(0);
  expect(receiver.counters.packetsOk).toBeGreaterThan(0);

  for (const paced of [true, false]) {
    const totals = await (await prepared({ channel, frames: 30, paced })).start();
    expect(totals.received?.counters).toEqual(receiver.counters);
    if (paced) expect(totals.elapsedSeconds).toBeGreaterThan(0.98 * totals.seconds);
  }
});

test("a running link is retuned and rebuilt, refuses bad changes, and loses no packet", async () => {
  const run = await prepared({});
  const ended = run.start();
  const first = await until(run, hasSnrNear(25));
  expect(first.locked).toBe(true);
  expect(first.samples.re.some((value) => value !== 0)).toBe(true);

  await expect(run.retune(emulatorSchema.parse({ cfo: 5e6 }))).rejects.toThrow(/half the sample rate/);
  await run.retune(emulatorSchema.parse({ snr: 15, tone: -60, toneFrequency: 1e6 }));
  await until(run, hasSnrNear(15));
  expect(run.description.source).toBe("awgn, 15 dB");

  await expect(run.rebuild({ ...airOf("hsdpa"), sampleRateHz: 1e6 })).rejects.toThrow(/sample rate/);
  // Only the emulator knows that its tone lies outside this narrower band.
  await expect(run.rebuild(airOf("narrow", { chipRate: 5e5 }))).rejects.toThrow(/toneFrequency/);
  expect(run.description.chipRateHz).toBe(1.2e6);

  await run.rebuild(airOf("narrow", { codes: 4, chipRate: 1.1e6 }));
  const { packetsOk } = run.totals().received.counters;
  expect(packetsOk).toBeGreaterThan(first.packetsOk);
  await until(run, (snapshot) => snapshot.packetsOk > packetsOk && hasSnrNear(15)(snapshot));
  expect(run.description.setup.parameters.codes).toBe(4);

  run.stop();
  const { sent, received } = await ended;
  expect(received?.counters.packetsOk).toBe(sent?.packetsSent);
  expect(received?.counters.payloadBytes).toBe(sent?.payloadBytesSent);
});

test("a frame limit holds across a rebuild", async () => {
  const run = await prepared({ frames: 40 });
  const ended = run.start();
  await run.rebuild(airOf("narrow", { codes: 4 }));
  expect((await ended).received?.counters.packetsOk).toBe(40);
});
