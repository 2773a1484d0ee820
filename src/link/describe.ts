import type { EmulatorSettings } from "../channel/settings.js";
import type { AirLayout } from "../frame/setup.js";
import { type FeedbackSummary, feedbackSummary } from "./feedback/status.js";
import type { RunPlan } from "./plan.js";
import type { Traces } from "./report.js";
import type { RunDescription, Snapshot } from "./snapshot.js";
import { terminalSummaries } from "./terminals.js";
import { snrDbBetween, type Totals } from "./totals.js";

export function describeChannel({ channel, speed, snr, taps }: EmulatorSettings): string {
  if (taps !== "") return `taps ${taps}, ${speed} km/h, ${channel === "clean" ? "no noise" : `${snr} dB`}`;
  if (channel === "clean") return channel;
  return channel === "awgn" ? `${channel}, ${snr} dB` : `${channel}, ${speed} km/h, ${snr} dB`;
}

export function describeRun({
  setup,
  layout,
  sampleRateHz,
  head,
  channel,
  radios,
  tail,
}: RunPlan): RunDescription {
  const { chipRateHz, slots, terminalsAre, twoWay } = layout;
  const shared = {
    setup,
    sampleRateHz,
    chipRateHz,
    packetsPerFrame: slots.length,
    slots,
    terminalsAre,
    hasEmulator: channel !== undefined,
    hasFeedback: twoWay,
  };
  if (head.kind === "samples")
    return { ...shared, command: "rx", source: head.name === "-" ? "standard input" : head.name };
  if (tail.kind === "samples")
    return { ...shared, command: "tx", source: `to ${tail.name === "-" ? "standard output" : tail.name}` };
  if (radios)
    return { ...shared, command: "link", source: `${radios.transmit.name} to ${radios.receive.name}` };
  return { ...shared, command: "link", source: channel ? describeChannel(channel.settings) : "no channel" };
}

export function finiteOrNull(value: number | undefined): number | null {
  return value !== undefined && Number.isFinite(value) ? value : null;
}

export function feedbackOf(layout: AirLayout, totals: Totals): FeedbackSummary | undefined {
  const { received, seconds, setupSeconds = seconds, sendersFeedback } = totals;
  return feedbackSummary(sendersFeedback, received?.feedback, layout, setupSeconds);
}

/** SNR and loads are those since `before`. */
export function snapshotOf(
  layout: AirLayout,
  before: Totals | undefined,
  now: Totals,
  traces: Traces,
  ringFill: (stage: number) => number,
): Snapshot {
  const { counters, estimates } = now.received ?? {};
  const spanSeconds = now.elapsedSeconds - (before?.elapsedSeconds ?? 0);
  return {
    ...traces,
    seconds: now.seconds,
    locked: estimates?.locked ?? false,
    snrDb: finiteOrNull(counters && snrDbBetween(before?.received?.counters, counters)),
    cfoHz: finiteOrNull(estimates?.cfoHz),
    clockPpm: finiteOrNull(estimates?.clockPpm),
    // The transmitter's report may be one interval older than the receiver's.
    framesSent: now.sent ? Math.max(now.sent.framesSent, counters?.framesDetected ?? 0) : null,
    framesDetected: counters?.framesDetected ?? 0,
    framesMissed: counters?.framesMissed ?? 0,
    packetsOk: counters?.packetsOk ?? 0,
    packetsFailed: counters?.packetsFailed ?? 0,
    bits: counters?.bits ?? 0,
    bitErrors: counters?.bitErrors ?? 0,
    payloadBytes: counters?.payloadBytes ?? now.sent?.payloadBytesSent ?? 0,
    iterations: counters?.iterations ?? 0,
    overruns: now.overruns,
    slots: now.received?.slots,
    terminals: now.received && terminalSummaries(now.received),
    feedback: feedbackOf(layout, now),
    stages: now.stages.map(({ name, busySeconds, overruns }, index) => {
      const load = (busySeconds - (before?.stages[index]?.busySeconds ?? 0)) / spanSeconds;
      return { name, load: Math.min(1, Math.max(0, load || 0)), ringFill: ringFill(index), overruns };
    }),
  };
}
