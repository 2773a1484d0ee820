// A trial through the live link's transmitter, emulator and receiver, all of them new.
import type { EmulatorSettings } from "../../channel/settings.js";
import { Arena } from "../../dsp/arena.js";
import { deriveSeed } from "../../dsp/random.js";
import { FRAME_NUMBER_MODULUS } from "../../frame/header.js";
import { layoutOf } from "../../frame/profiles.js";
import { runChain } from "../../link/chain.js";
import { createListener } from "../../link/feedback/listener.js";
import { createSender } from "../../link/feedback/sender.js";
import type { Air } from "../../link/plan.js";
import type { Listener } from "../../link/stations.js";
import type { FrameReport } from "../../rx/receiver.js";
import type { Slot } from "../../schemes/scheme.js";
import { type AirTrial, bitsComparedOnAir } from "../air-trial.js";
import { frameLimitOf } from "../stop.js";
import { type Tally, TrialCounter } from "../tally.js";
import { type Batch, trialSeedOf } from "./batch.js";

interface Trial {
  readonly seed: number;
  readonly settings: EmulatorSettings;
  readonly warmUpFrames: number;
}

/** What became of one frame's packets. Until it is heard, a packet is as wrong as a guess. */
class Outcome {
  readonly bitErrors: Int32Array;
  readonly failed: Uint8Array;
  readonly missed: Set<number>;

  constructor(slots: readonly Slot[]) {
    this.bitErrors = Int32Array.from(slots, ({ infoBits }) => infoBits / 2);
    this.failed = new Uint8Array(slots.length).fill(1);
    this.missed = new Set(slots.keys());
  }

  hear(slot: number, report: Readonly<FrameReport>): void {
    if (!this.missed.delete(slot)) return;
    this.bitErrors[slot] = report.bitErrors[slot];
    this.failed[slot] = report.packetOk[slot] ? 0 : 1;
  }
}

function runTrial(arena: Arena, air: Air, trial: Trial, outcomes: readonly Outcome[]): void {
  const { setup, layout, sampleRateHz } = air;
  const { seed, settings, warmUpFrames } = trial;
  const runId = deriveSeed(seed, "run") % 2 ** 16;
  // The test pattern follows the frame number. The ends of a two-way link count from their common start.
  const firstFrame = layout.twoWay ? 0 : deriveSeed(seed, "bits") % (FRAME_NUMBER_MODULUS / 2);
  const sending = { setup, sampleRateHz, runId, firstFrame, frames: warmUpFrames + outcomes.length };
  const senders = layout.senders.map((_, station) => createSender(arena, { ...sending, station }));
  const listeners = layout.listeners.map((_, station): Listener => {
    const bitsBefore = layout.slots.map(() => 0);
    // A listener compares only the slots that are meant for it and whose sender it has heard.
    const onFrame = (report: Readonly<FrameReport>): void => {
      const outcome: Outcome | undefined = outcomes[report.frameNumber - firstFrame - warmUpFrames];
      for (const [slot, { bits }] of listeners[station].slotCounters.entries()) {
        if (bits > bitsBefore[slot]) outcome?.hear(slot, report);
        bitsBefore[slot] = bits;
      }
    };
    return createListener(arena, { setup, sampleRateHz, station, onFrame });
  });
  const channel = { settings, seed: deriveSeed(seed, "channel") };
  runChain(arena, { layout, sampleRateHz, channel, senders, listeners });
}

export function runWaveformTrials({ point, first, end }: Batch, shape: AirTrial): Tally {
  const { profile, waveform, sampleRateHz, trialFrames, warmUpFrames } = shape;
  const setup = { profile, waveform, scheme: point.scheme, parameters: point.parameters };
  const air = { setup, layout: layoutOf(setup), sampleRateHz };
  const settings = point.emulator as EmulatorSettings;
  const slots = air.layout.slots.map((slot) => ({ ...slot, infoBits: bitsComparedOnAir(slot) }));
  const counter = new TrialCounter(slots, 0);
  const arena = new Arena();
  for (let trial = first; trial < end; trial++) {
    const length = Math.min(trialFrames, frameLimitOf(point) - trial * trialFrames);
    const outcomes = Array.from({ length }, () => new Outcome(slots));
    try {
      runTrial(arena, air, { seed: trialSeedOf(point, trial), settings, warmUpFrames }, outcomes);
    } finally {
      arena.release();
    }
    for (const { bitErrors, failed, missed } of outcomes) {
      counter.addFrame(bitErrors, failed);
      counter.blocksMissed += missed.size;
    }
    counter.endTrial();
  }
  return counter.tally;
}
