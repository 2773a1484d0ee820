import { dbFromPower } from "../common/units.js";
import type { ReceiverCounters } from "../rx/receiver.js";
import type { TrafficTotals } from "./datagrams/traffic.js";
import type { RecordingTotals } from "./record/writer.js";
import { addCounters, type StageReport } from "./report.js";
import type { StageName } from "./wiring.js";

export interface StageTotals {
  readonly name: StageName;
  readonly busySeconds: number;
  /** Those in which it was the slowest stage. */
  readonly overruns: number;
}

/** A run so far, over all its stages. */
export interface Totals extends Omit<StageReport, "traces"> {
  /** Of signal. */
  readonly seconds: number;
  /** Since the last rebuild, if there was one. The feedback loop counts from there. */
  readonly setupSeconds?: number;
  readonly elapsedSeconds: number;
  /** The elapsed time, less what was spent waiting for the clock or for a pipe. */
  readonly processingSeconds: number;
  readonly overruns: number;
  readonly stages: readonly StageTotals[];
  /** These two come when the run has ended. */
  readonly recording?: RecordingTotals;
  readonly traffic?: TrafficTotals;
}

/** Over the frames that `now` has and `before` has not; NaN if there are none. */
export function snrDbBetween(before: ReceiverCounters | undefined, now: ReceiverCounters): number {
  const signalPower = now.signalPowerSum - (before?.signalPowerSum ?? 0);
  return dbFromPower(signalPower / (now.noisePowerSum - (before?.noisePowerSum ?? 0)));
}

/** Carries the counts from before a rebuild into those after it. */
export function addTotals(before: Totals | undefined, now: Totals): Totals {
  if (before === undefined) return now;
  const counters = now.received && addCounters(now.received.counters, before.received?.counters);
  return {
    ...now,
    samples: before.samples + now.samples,
    seconds: before.seconds + now.seconds,
    setupSeconds: now.seconds,
    elapsedSeconds: before.elapsedSeconds + now.elapsedSeconds,
    processingSeconds: before.processingSeconds + now.processingSeconds,
    overruns: before.overruns + now.overruns,
    sent: now.sent && addCounters(now.sent, before.sent),
    received: now.received &&
      counters && {
        ...now.received,
        counters,
        slots: now.received.slots.map((slot, index) => addCounters(slot, before.received?.slots[index])),
        estimates: { ...now.received.estimates, snrDb: snrDbBetween(undefined, counters) },
      },
    stages: now.stages.map(({ name, ...counts }) => ({
      name,
      ...addCounters(
        counts,
        before.stages.find((stage) => stage.name === name),
      ),
    })),
  };
}
