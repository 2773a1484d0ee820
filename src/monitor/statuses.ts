import type { PacketProbe, RunDescription, Snapshot } from "../link/snapshot.js";
import type { PacketCounters } from "../rx/receiver.js";
import { diagnose } from "./diagnosis.js";
import { History } from "./history.js";
import { finalEvmOf, iterationStatuses } from "./iterations.js";
import { type RecentRates, STATUS_HISTORY_SECONDS, type Status } from "./protocol.js";

const STATUS_STEP_SECONDS = 0.2;
const RATE_WINDOW_SECONDS = 1;
/** A run that is far slower than real time has many updates in a second of signal. */
const MAX_PROBED_FRAMES = 40;
const NO_PACKETS: PacketCounters = { packetsOk: 0, packetsFailed: 0, bits: 0, bitErrors: 0, payloadBytes: 0 };

type Mark = Pick<Snapshot, "seconds" | "framesDetected" | "framesMissed" | "acquisition" | "slots"> &
  PacketCounters &
  Pick<Status, "packetsLost">;
const RUN_START: Mark = { ...NO_PACKETS, seconds: 0, framesDetected: 0, framesMissed: 0, packetsLost: 0 };

function ratio(part: number, whole: number): number | null {
  return whole > 0 ? part / whole : null;
}

function ratesOf(
  then: PacketCounters,
  now: PacketCounters,
  lost: number,
  seconds: number,
): Omit<RecentRates, "evm"> {
  return {
    bitErrorRate: ratio(now.bitErrors - then.bitErrors, now.bits - then.bits),
    packetLossRate: ratio(lost, lost + now.packetsOk - then.packetsOk),
    throughputBps: ratio(8 * (now.payloadBytes - then.payloadBytes), seconds),
  };
}

/** Makes a status of each snapshot, with rates from the growth of its counters. */
export class StatusLog {
  private readonly history = new History<Status>(STATUS_HISTORY_SECONDS, STATUS_STEP_SECONDS);
  private readonly marks = new History<Mark>(2 * RATE_WINDOW_SECONDS, STATUS_STEP_SECONDS);
  private probed: { readonly seconds: number; readonly packets: readonly PacketProbe[] }[] = [];
  private last = RUN_START;
  /** Rates reach back no further than this. Undefined until a new setup's first snapshot. */
  private setupStart: Mark | undefined = RUN_START;
  private latest: Status | undefined;

  /** Keeps the rates of a new setup free of the old one. */
  restart(): void {
    this.probed = [];
    this.setupStart = undefined;
  }

  add(run: RunDescription, snapshot: Snapshot): Status {
    const { samples, packets = [], mismatch, slots, ...figures } = snapshot;
    const { last } = this;
    const packetsLost =
      last.packetsLost +
      figures.packetsFailed -
      last.packetsFailed +
      (figures.framesMissed - last.framesMissed) * run.packetsPerFrame;
    const now = { ...figures, slots, packetsLost };
    this.setupStart ??= now;
    const earlier = this.marks.at(now.seconds - RATE_WINDOW_SECONDS) ?? RUN_START;
    const then = earlier.seconds > this.setupStart.seconds ? earlier : this.setupStart;
    const seconds = now.seconds - then.seconds;
    const probed = this.probedUntil(now.seconds, packets);
    const progress = {
      preambles: (now.acquisition?.preambles ?? 0) - (then.acquisition?.preambles ?? 0),
      framesDetected: now.framesDetected - then.framesDetected,
      packetsOk: now.packetsOk - then.packetsOk,
      packetsFailed: now.packetsFailed - then.packetsFailed,
    };
    const status = {
      ...figures,
      packetsLost,
      recent: { ...ratesOf(then, now, packetsLost - then.packetsLost, seconds), evm: finalEvmOf(probed) },
      diagnosis: seconds >= RATE_WINDOW_SECONDS ? diagnose(run, snapshot, progress) : undefined,
    };
    this.last = now;
    this.marks.advance(now.seconds, now);
    this.history.advance(now.seconds, status);
    this.latest = {
      ...status,
      slots: slots?.map((counters, slot) => {
        const before = then.slots?.[slot] ?? NO_PACKETS;
        const lost = counters.packetsFailed - before.packetsFailed + now.framesMissed - then.framesMissed;
        const own = probed.filter((packet) => packet.slot === slot);
        const recent = { ...ratesOf(before, counters, lost, seconds), evm: finalEvmOf(own) };
        return { ...counters, recent, iterations: iterationStatuses(own) };
      }),
    };
    return this.latest;
  }

  /** Oldest first, and ending with the latest. */
  items(): Status[] {
    const { latest } = this;
    return latest ? [...this.history.items().filter(({ seconds }) => seconds < latest.seconds), latest] : [];
  }

  private probedUntil(seconds: number, packets: readonly PacketProbe[]): PacketProbe[] {
    if (packets.length > 0) this.probed.push({ seconds, packets });
    this.probed = this.probed
      .filter((frame) => frame.seconds > seconds - RATE_WINDOW_SECONDS)
      .slice(-MAX_PROBED_FRAMES);
    return this.probed.flatMap((frame) => frame.packets);
  }
}
