// The result of a run, as --json prints it (docs/cli.md). A figure that is not known is null.
import { statOf } from "../../hardware/files.js";
import type { EmulatorSettings } from "../channel/settings.js";
import { dbFromPower } from "../common/units.js";
import type { Setup } from "../frame/setup.js";
import { isUdpName } from "../link/datagrams/udp.js";
import { feedbackOf, finiteOrNull } from "../link/describe.js";
import type { FeedbackSummary } from "../link/feedback/status.js";
import type { Gap, StreamOutcome } from "../link/payload/reassembler.js";
import type { RunPlan } from "../link/plan.js";
import { type RadioSummary, radioSummaries } from "../link/radios.js";
import type { Reception } from "../link/report.js";
import { type TerminalSummary, terminalSummaries } from "../link/terminals.js";
import type { Totals } from "../link/totals.js";
import type { PacketCounters } from "../rx/receiver.js";
import type { TransmitterCounters } from "../tx/transmitter.js";

export interface PacketSummary extends PacketCounters {
  readonly ber: number | null;
  readonly throughputBps: number | null;
}

export interface StreamSummary extends PacketSummary {
  readonly stream: number;
  readonly user: number;
  readonly layer?: string;
}

export interface OutputSummary extends StreamOutcome {
  readonly stream: number;
  readonly path: string;
  readonly complete: boolean;
}

export interface ReceptionSummary extends PacketSummary {
  readonly framesDetected: number;
  readonly framesMissed: number;
  readonly framesStale: number;
  readonly packetsMissed: number;
  readonly snrDb: number | null;
  readonly cfoHz: number | null;
  readonly clockPpm: number | null;
  readonly iterationsPerFrame: number | null;
  readonly clockPpmDeviation: number | null;
  readonly lockLosses: number;
  readonly invalidValues: number;
  readonly streams: readonly StreamSummary[];
  readonly terminals?: readonly TerminalSummary[];
  readonly outputs: readonly OutputSummary[];
}

export interface RunSummary extends Pick<Totals, "recording" | "traffic"> {
  readonly command: string;
  readonly samples: number;
  readonly sampleRate: number;
  readonly seconds: number;
  readonly elapsedSeconds: number;
  readonly realTimeFactor: number | null;
  readonly overruns: number;
  readonly stages: readonly { readonly name: string; readonly load: number; readonly overruns: number }[];
  readonly peakMemoryBytes: number;
  readonly clippedValues?: number;
  readonly signalPowerDb?: number;
  readonly feedback?: FeedbackSummary;
  readonly radios?: readonly RadioSummary[];
  readonly seed?: number;
  readonly emulator?: EmulatorSettings;
  readonly setup: Setup;
}

/** The JSON has the three parts side by side in one object. */
export interface Summary {
  readonly run: RunSummary;
  readonly sent?: TransmitterCounters;
  readonly received?: ReceptionSummary;
}

function packetSummary(counters: PacketCounters, seconds: number): PacketSummary {
  const { packetsOk, packetsFailed, bits, bitErrors, payloadBytes } = counters;
  const ber = finiteOrNull(bitErrors / bits);
  const throughputBps = finiteOrNull((8 * payloadBytes) / seconds);
  return { packetsOk, packetsFailed, bits, bitErrors, ber, payloadBytes, throughputBps };
}

function outputsOf({ head, tail }: RunPlan, outcomes: readonly StreamOutcome[]): OutputSummary[] {
  return outcomes.map(({ lengthBytes, gaps }, stream) => {
    // A link knows how long its input is, and so where a missing tail ends.
    const input = head.kind === "transmit" ? head.inputs.at(stream) : undefined;
    const stats = input === undefined || input === "-" ? undefined : statOf(input);
    const endByte = stats?.isFile() && stats.size >= lengthBytes ? stats.size : null;
    return {
      stream,
      path: tail.kind === "receive" ? tail.outputs[stream] : tail.name,
      complete: gaps.length === 0,
      lengthBytes,
      gaps: gaps.map((gap): Gap => (gap.cause === "tail" ? { ...gap, endByte } : gap)),
    };
  });
}

function receptionSummary(plan: RunPlan, totals: Totals, received: Reception): ReceptionSummary {
  const { counters, estimates, slots } = received;
  const { sent, seconds, outcomes = [] } = totals;
  return {
    framesDetected: counters.framesDetected,
    framesMissed: sent ? Math.max(0, sent.framesSent - counters.framesDetected) : counters.framesMissed,
    framesStale: counters.framesStale,
    packetsMissed: sent
      ? Math.max(0, sent.packetsSent - counters.packetsOk - counters.packetsFailed)
      : counters.framesMissed * (plan.terminal === undefined ? slots.length : 1),
    ...packetSummary(counters, seconds),
    snrDb: finiteOrNull(estimates.snrDb),
    cfoHz: finiteOrNull(estimates.cfoHz),
    clockPpm: finiteOrNull(estimates.clockPpm),
    clockPpmDeviation: finiteOrNull(estimates.clockPpmDeviation),
    iterationsPerFrame: finiteOrNull(counters.iterations / counters.framesDetected),
    lockLosses: counters.lockLosses,
    invalidValues: counters.invalidValues,
    streams: plan.layout.slots.map(({ user, layer }, stream) => ({
      stream,
      user,
      layer,
      ...packetSummary(slots[stream], seconds),
    })),
    terminals: terminalSummaries(received),
    outputs: outputsOf(plan, outcomes).filter(({ path }) => !isUdpName(path)),
  };
}

export function summaryOf(command: string, plan: RunPlan, totals: Totals): Summary {
  const { samples, seconds, elapsedSeconds, overruns, sent, received, clippedValues, signalPower } = totals;
  const run: RunSummary = {
    command,
    samples,
    sampleRate: plan.sampleRateHz,
    seconds,
    elapsedSeconds,
    realTimeFactor: finiteOrNull(seconds / totals.processingSeconds),
    overruns,
    stages: totals.stages.map(({ name, busySeconds, overruns }) => ({
      name,
      load: busySeconds / elapsedSeconds,
      overruns,
    })),
    peakMemoryBytes: process.resourceUsage().maxRSS * 1024,
    clippedValues,
    signalPowerDb: signalPower && dbFromPower(signalPower),
    feedback: feedbackOf(plan.layout, totals),
    recording: totals.recording,
    traffic: totals.traffic,
    radios: radioSummaries(plan),
    seed: plan.channel?.seed,
    emulator: plan.channel?.settings,
    setup: plan.setup,
  };
  return { run, sent, received: received && receptionSummary(plan, totals, received) };
}

export function summaryJson({ run, sent, received }: Summary): string {
  const { command, ...rest } = run;
  return JSON.stringify({ command, ...sent, ...received, ...rest });
}
