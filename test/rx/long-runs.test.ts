// Receivers that have run for hours: past 2^31 and 2^32 samples, and across the wrap of the frame number.
import { expect, test } from "vitest";
import { emulatorSchema } from "../../src/channel/settings.js";
import { Arena } from "../../src/dsp/arena.js";
import { FRAME_NUMBER_MODULUS } from "../../src/frame/header.js";
import { layoutOf, PROFILES, setupOf } from "../../src/frame/profiles.js";
import { createIq, describeSetup, Emulator, Transmitter } from "../../src/index.js";
import { runChain } from "../../src/link/chain.js";
import { createListener } from "../../src/link/feedback/listener.js";
import { createSender } from "../../src/link/feedback/sender.js";
import { BaseStation } from "../../src/rx/access/base-station.js";
import { CallSearch, SEARCH_BLOCK_SAMPLES } from "../../src/rx/access/call-search.js";
import { createReceiver } from "../../src/rx/create.js";
import { SampleHistory } from "../../src/rx/sample-history.js";
import { PreambleSearch } from "../../src/rx/single-carrier/preamble-search.js";
import { runLoop } from "../support/two-way.js";

const FRAMES = 5;
const COUNTS = new Map<unknown, string[]>([
  [SampleHistory, ["first", "end"]],
  [PreambleSearch, ["time"]],
  [CallSearch, ["fedSamples"]],
]);

const inWholeBlocks = (samples: number) => samples - (samples % SEARCH_BLOCK_SAMPLES);

/** Puts a new receiver into the state that so many samples of silence, in whole blocks, would leave. */
function skipSilence(receiver, samples: number): void {
  const parts = new Set([receiver]);
  for (const part of parts) {
    for (const field of COUNTS.get(part.constructor) ?? []) part[field] += samples;
    for (const child of Object.values(part))
      if (typeof child === "object" && child !== null && !ArrayBuffer.isView(child)) parts.add(child);
  }
  receiver.counters.samples += samples;
}

test.each(PROFILES.map(({ name }) => name))("%s receives the same at any sample number", (profile) => {
  const signal = describeSetup({ profile });
  const transmitter = new Transmitter({ profile, frames: FRAMES, firstFrame: FRAME_NUMBER_MODULUS - 2 });
  const emulator = new Emulator({ signal, settings: { snr: 20, cfo: 3210, ppm: 3.5 } });
  const silence = Array.from({ length: signal.transmitAntennas }, () => createIq(4096));
  const blocks = [emulator.process(silence), emulator.process(transmitter.read(2 ** 24)), emulator.end()];
  for (const block of [transmitter, emulator]) block.dispose();

  function receiveFrom(firstSample: number) {
    const arena = new Arena();
    const frames = [];
    const onFrame = ({ frameNumber, startSample }) => frames.push([frameNumber, startSample - firstSample]);
    const receiver = createReceiver(arena, {
      setup: setupOf(profile),
      sampleRateHz: signal.sampleRateHz,
      onFrame,
    });
    skipSilence(receiver, firstSample);
    for (const block of blocks) receiver.write(block, block[0].re.length);
    receiver.end();
    arena.release();
    const { packetsOk, bitErrors, framesMissed, samples } = receiver.counters;
    return {
      counts: { frames, packetsOk, bitErrors, framesMissed, samples: samples - firstSample },
      ...receiver.estimates,
    };
  }

  // Some seconds in, so that whatever a receiver does only at its start is over.
  const early = receiveFrom(2 ** 24);
  expect(early.counts.frames.map(([number]) => number)).toEqual([2 ** 20 - 2, 2 ** 20 - 1, 0, 1, 2]);
  expect(early.counts).toMatchObject({ bitErrors: 0, framesMissed: 0 });
  expect(early.counts.packetsOk).toBeGreaterThanOrEqual(FRAMES);
  const before = inWholeBlocks(2.5 * signal.frameSeconds * signal.sampleRateHz);
  for (const edge of [2 ** 31, 2 ** 32]) {
    const late = receiveFrom(edge - before);
    expect(late.counts).toEqual(early.counts);
    expect(late.cfoHz).toBeCloseTo(early.cfoHz, 0);
    expect(late.snrDb).toBeCloseTo(early.snrDb, 1);
  }
});

test("the downlink's loop stays closed across the wrap of the frame number", () => {
  const arena = new Arena();
  const setup = setupOf("mccdma-down");
  const layout = layoutOf(setup);
  const shared = { setup, sampleRateHz: layout.defaultSampleRateHz };
  const notes = [];
  const sending = {
    runId: 1,
    frames: 40,
    firstFrame: FRAME_NUMBER_MODULUS - 20,
    onNote: (level) => notes.push(level),
  };
  const sender = createSender(arena, { ...shared, ...sending });
  const listeners = layout.listeners.map((_, station) => createListener(arena, { ...shared, station }));
  const channel = { settings: emulatorSchema.parse({ channel: "pedb", snr: 30 }), seed: 1 };
  runChain(arena, { ...shared, layout, channel, senders: [sender], listeners });
  arena.release();
  expect(sender.feedback).toMatchObject({ state: "closed", messagesRejected: 0, messagesLost: 0 });
  expect(notes).not.toContain("warn");
  for (const { counters } of listeners)
    expect(counters).toMatchObject({ framesDetected: 40, framesMissed: 0 });
});

test.each(["mccdma-up", "array-uplink"])(
  "terminals of %s stay joined to an old base station across the wrap",
  (profile) => {
    const setup = setupOf(profile, { users: 2 });
    const { frameSeconds, defaultSampleRateHz } = layoutOf(setup);
    const firstFrame = FRAME_NUMBER_MODULUS - 16;
    const samples = inWholeBlocks(firstFrame * frameSeconds * defaultSampleRateHz);
    const numbers = [];
    const meddle = (_, [station]) => {
      expect(station).toBeInstanceOf(BaseStation);
      const { reverse } = station;
      const send = reverse.send.bind(reverse);
      reverse.send = (message, atSample, cfoHz) => send(message, atSample - samples, cfoHz);
      skipSilence(station, samples);
      station.frame = station.beaconFrame = firstFrame;
      station.options.onFrame = ({ frameNumber }) => numbers.push(frameNumber);
    };
    const { listeners, packetsSent, packetsOk } = runLoop(setup, {
      frames: 24,
      emulator: { terminalPpm: 5 },
      meddle,
    });
    expect(samples).toBeGreaterThan(2 ** 32);
    expect(numbers).toEqual(expect.arrayContaining([FRAME_NUMBER_MODULUS - 1, 0]));
    expect(packetsOk).toBe(packetsSent);
    expect(listeners[0].counters.framesMissed).toBe(0);
  },
);
