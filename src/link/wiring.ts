import { roundUp } from "../common/units.js";
import type { AirLayout, StationShape } from "../frame/setup.js";
import { createRingMemory, type RingMemory } from "./ring.js";

export type StageName =
  | "transmitter"
  | "source"
  | "emulator"
  | "receiver"
  | "sink"
  | "reverse emulator"
  | "feedback source"
  | "feedback sink";

/**
 * In a two-way link a sender hears the answer to block k just before it makes block k + LOOP_BLOCKS.
 * That is fixed in samples, so threads and pacing cannot change a closed loop's result.
 */
export const LOOP_BLOCKS = 4;

const BLOCK_SECONDS = 1e-3;
const BLOCK_STEP_SAMPLES = 1024;
const MAX_BLOCK_SAMPLES = 32_768;

/** A chain of stages: ring i leads from stage i to the next, and in a two-way link the last to the first. */
export interface Wiring {
  readonly stages: readonly StageName[];
  readonly rings: readonly (RingMemory | undefined)[];
}

export interface ChainShape {
  readonly layout: AirLayout;
  readonly sampleRateHz: number;
  readonly transmits: boolean;
  readonly emulates: boolean;
  readonly receives: boolean;
  /** A lone transmitter hears, or a lone receiver writes, a second stream of samples. */
  readonly hasFeedbackStream?: boolean;
  /** A link's signal leaves through one radio and comes back through another. Its feedback stays inside. */
  readonly hasRadios?: boolean;
}

/** About a millisecond of signal. */
export function blockSamplesAt(sampleRateHz: number): number {
  return Math.min(MAX_BLOCK_SAMPLES, roundUp(sampleRateHz * BLOCK_SECONDS, BLOCK_STEP_SAMPLES));
}

export function wire(shape: ChainShape): Wiring {
  const { layout, sampleRateHz, transmits, emulates, receives, hasFeedbackStream } = shape;
  // A station with a fast clock gets more samples than a nominal block.
  const capacitySamples = (blockSamplesAt(sampleRateHz) * 33) / 32;
  const ringOf = (stations: readonly StationShape[]): RingMemory =>
    createRingMemory({ antennas: stations.map(({ antennas }) => antennas), capacitySamples });
  const reverseRingOf = (stations: number): RingMemory =>
    createRingMemory({ antennas: new Array(stations).fill(1), capacitySamples });
  const { senders, listeners } = layout;
  const head = transmits ? "transmitter" : "source";
  const tail = receives ? "receiver" : "sink";
  if (shape.hasRadios)
    return {
      stages: [head, "sink", "source", tail],
      rings: [ringOf(senders), undefined, ringOf(listeners), layout.twoWay ? reverseRingOf(1) : undefined],
    };
  if (hasFeedbackStream && transmits)
    return { stages: [head, tail, "feedback source"], rings: [ringOf(senders), undefined, reverseRingOf(1)] };
  if (hasFeedbackStream)
    return { stages: [head, tail, "feedback sink"], rings: [ringOf(listeners), reverseRingOf(1)] };
  if (!emulates) return { stages: [head, tail], rings: [ringOf(transmits ? senders : listeners)] };
  if (!(layout.twoWay && transmits && receives))
    return { stages: [head, "emulator", tail], rings: [senders, listeners].map(ringOf) };
  return {
    stages: [head, "emulator", tail, "reverse emulator"],
    rings: [
      ringOf(senders),
      ringOf(listeners),
      reverseRingOf(listeners.length),
      reverseRingOf(senders.length),
    ],
  };
}

/** The stage before `index`, which is also the number of the ring between the two. */
export function previousStage({ stages }: Wiring, index: number): number {
  return (index + stages.length - 1) % stages.length;
}
