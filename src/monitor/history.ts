import ringBuffers from "ring-buffer-ts";
import type { Snapshot } from "../link/snapshot.js";
import { STATUS_HISTORY_SECONDS, type Status } from "./protocol.js";

/** The recent past in bounded memory: the first item of each step of the signal's time. */
export class History<Item> {
  private readonly ring: ringBuffers.RingBuffer<{ readonly seconds: number; readonly item: Item }>;
  private readonly spanSeconds: number;
  private readonly stepSeconds: number;
  private nowSeconds = 0;

  constructor(spanSeconds: number, stepSeconds: number) {
    this.ring = new ringBuffers.RingBuffer(Math.ceil(spanSeconds / stepSeconds) + 1);
    this.spanSeconds = spanSeconds;
    this.stepSeconds = stepSeconds;
  }

  /** Moves the present to `seconds`, and keeps `item` if there is one. */
  advance(seconds: number, item?: Item): void {
    this.nowSeconds = seconds;
    if (item === undefined) return;
    const stepOf = (time: number): number => Math.floor(time / this.stepSeconds);
    if (stepOf(seconds) !== stepOf(this.ring.getLast()?.seconds ?? -1)) this.ring.add({ seconds, item });
  }

  /** The newest item from `seconds` or before. */
  at(seconds: number): Item | undefined {
    for (let back = 1; back <= this.ring.getBufferLength(); back++) {
      const entry = this.ring.get(-back);
      if (entry !== undefined && entry.seconds <= seconds) return entry.item;
    }
    return undefined;
  }

  /** Oldest first. */
  items(): Item[] {
    const since = this.nowSeconds - this.spanSeconds;
    return this.ring.toArray().flatMap(({ seconds, item }) => (seconds >= since ? [item] : []));
  }
}

const STATUS_STEP_SECONDS = 0.2;
const RATE_WINDOW_SECONDS = 1;
const RUN_START = { seconds: 0, bits: 0, bitErrors: 0, packetsOk: 0, packetsLost: 0, payloadBytes: 0 };

function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}

/** Makes a status of each snapshot, with rates from the growth of its counters. */
export class StatusLog {
  private readonly history = new History<Status>(STATUS_HISTORY_SECONDS, STATUS_STEP_SECONDS);
  private readonly packetsPerFrame: number;
  private latest: Status | undefined;

  constructor(packetsPerFrame: number) {
    this.packetsPerFrame = packetsPerFrame;
  }

  add(snapshot: Snapshot): Status {
    const { samples, symbols, impulseResponse, mainTap, ...now } = snapshot;
    const packetsLost = now.packetsFailed + now.framesMissed * this.packetsPerFrame;
    const then = this.history.at(now.seconds - RATE_WINDOW_SECONDS) ?? RUN_START;
    const lost = packetsLost - then.packetsLost;
    const recent = {
      bitErrorRate: ratio(now.bitErrors - then.bitErrors, now.bits - then.bits),
      packetLossRate: ratio(lost, lost + now.packetsOk - then.packetsOk),
      throughputBps: ratio(8 * (now.payloadBytes - then.payloadBytes), now.seconds - then.seconds),
    };
    this.latest = { ...now, stages: now.stages.map((stage) => ({ ...stage })), packetsLost, recent };
    this.history.advance(now.seconds, this.latest);
    return this.latest;
  }

  /** Oldest first, and ending with the latest. */
  items(): Status[] {
    const kept = this.history.items();
    return this.latest === undefined || kept.at(-1) === this.latest ? kept : [...kept, this.latest];
  }
}
