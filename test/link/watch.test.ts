import { expect, onTestFinished, test } from "vitest";
import { Run } from "../../dist/src/link/run.js";
import { emulatorSchema } from "../../src/channel/settings.js";
import { layoutOf, setupOf } from "../../src/frame/profiles.js";
import { createWatchMemory, Wishes } from "../../src/link/watch/memory.js";
import { evmOf } from "../../src/link/watch/probe.js";
import { Tape } from "../../src/link/watch/tape.js";
import { TruthReader, TruthWriter } from "../../src/link/watch/truth.js";
import { traceOf } from "../monitor/mock-feed.js";

function airOf(profile: string) {
  const setup = setupOf(profile);
  const layout = layoutOf(setup);
  return { setup, layout, sampleRateHz: layout.defaultSampleRateHz };
}

function watched(tapeBytes?: number) {
  const memory = createWatchMemory(tapeBytes);
  new Wishes(memory).set(new Set([0]));
  return memory;
}

test("symbols that are a tenth off their points have an EVM of 10 %, at any scale", () => {
  const rail = (n: number) => 3 * (n & 1 ? 1 : -1) * (n & 2 ? 1.1 : 0.9);
  expect(
    evmOf(
      traceOf(64, (n) => [rail(n), rail(n >> 2)]),
      64,
    ),
  ).toBeCloseTo(0.1, 5);
  expect(
    evmOf(
      traceOf(64, (n) => [rail(n), 0]),
      64,
    ),
  ).toBeCloseTo(0.1, 5);
});

test("the tape gives back the newest samples in order, and never a stretch with a break in it", () => {
  const [memory, air] = [watched(200_000), airOf("narrow")];
  const tape = new Tape(memory, air);
  let sent = 0;
  const write = () => tape.write([[traceOf(1001, () => [sent, -sent++])]], Int32Array.of(1001));
  const chunk = traceOf(777, () => [0, 0]);
  const play = (meanwhile = () => {}) => {
    const heard = [];
    for (const { count, firstSample } of new Tape(memory, air).play([chunk])) {
      expect(firstSample).toBe(chunk.re[0]);
      heard.push(...chunk.re.subarray(0, count));
      meanwhile();
    }
    return heard;
  };
  for (let n = 0; n < 60; n++) write();
  const heard = play(write);
  expect(heard.length).toBeGreaterThan(15_000);
  expect(heard).toEqual(heard.map((_, n) => 60 * 1001 - heard.length + n));
  write();
  expect(play()).toEqual(Array.from({ length: 1001 }, (_, n) => sent - 1001 + n));
});

test("true paths are read between the blocks at which they were noted, and not beyond them", () => {
  const memory = watched(0);
  const writer = new TruthWriter(memory, airOf("narrow").layout);
  for (let block = 1; block <= 900; block++)
    writer.note(
      { response: () => [{ delaySeconds: 1e-6, re: Math.cos(block / 2), im: block }] },
      Int32Array.of(100),
    );
  const reader = new TruthReader(memory);
  expect(reader.pathsAt(0, 88_040)).toEqual([
    { delaySeconds: 1e-6, re: expect.closeTo(Math.cos(440.2), 2), im: expect.closeTo(880.4) },
  ]);
  expect([reader.pathsAt(0, 90_001), reader.pathsAt(0, 500), reader.pathsAt(1, 88_040)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

test.for(["narrow", "mccdma-down"])("watching %s changes none of its results", async (profile) => {
  const receptionOf = async (watch) => {
    const run = new Run({
      ...airOf(profile),
      head: { kind: "transmit", runId: 7, inputs: [] },
      channel: { settings: emulatorSchema.parse({ snr: 3, channel: "veha", speed: 60 }), seed: 3 },
      tail: { kind: "receive", outputs: [] },
      paced: false,
      seconds: 0.2,
      watch,
    });
    onTestFinished(() => run.close());
    run.subscribe(() => {});
    await run.prepare();
    return (await run.start()).received;
  };
  const plain = await receptionOf(undefined);
  expect(plain.counters.framesDetected).toBeGreaterThan(3);
  expect(await receptionOf(watched())).toEqual(plain);
});
