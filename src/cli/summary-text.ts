// A run's result and its progress, for people.
import { formatQuantity } from "../common/quantity.js";
import { describeChannel } from "../link/describe.js";
import type { FeedbackSummary } from "../link/feedback/status.js";
import type { Gap, GapCause } from "../link/payload/reassembler.js";
import { radioText } from "../link/radios.js";
import type { TerminalSummary } from "../link/terminals.js";
import type { Totals } from "../link/totals.js";
import { tableOf } from "./output.js";
import { recordingRows } from "./record.js";
import type { OutputSummary, PacketSummary, ReceptionSummary, RunSummary, Summary } from "./summary.js";
import { trafficRows } from "./traffic-text.js";

type Row = readonly [string, string];

const MAX_LISTED_GAPS = 100;
const GAP_WORDS: Readonly<Record<GapCause, string>> = {
  lost: "lost, and filled with zeros",
  head: "sent before the first packet that arrived, and filled with zeros",
  tail: "the end of the stream never arrived",
  restart: "the transmitter restarted, and its new stream follows",
  several: "further gaps, too many to list",
};

function percent(share: number): string {
  return `${(100 * share).toFixed(0)} %`;
}

function errorsText({ bits, bitErrors, ber }: PacketSummary): string {
  if (ber === null) return "not counted: no test pattern was received";
  return `${bitErrors} in ${bits} bits${bitErrors > 0 ? `, BER ${ber.toExponential(2)}` : ""}`;
}

function gapText({ startByte, endByte, cause }: Gap): string {
  if (endByte === null) return `bytes ${startByte}-end: ${GAP_WORDS[cause]}`;
  const range = endByte > startByte ? `bytes ${startByte}-${endByte - 1}` : `at byte ${startByte}`;
  return `${range}: ${GAP_WORDS[cause]}`;
}

export function outputName({ path }: OutputSummary): string {
  return path === "-" ? "standard output" : path;
}

function outputRows(output: OutputSummary): Row[] {
  const { complete, lengthBytes, gaps } = output;
  const unlisted = gaps.length - MAX_LISTED_GAPS;
  return [
    ["Output", `${outputName(output)}: ${lengthBytes} bytes, ${complete ? "complete" : "INCOMPLETE"}`],
    ...gaps.slice(0, MAX_LISTED_GAPS).map((gap): Row => ["  gap", gapText(gap)]),
    ...(unlisted > 0 ? [["", `and ${unlisted} more gaps, which --json lists`] as const] : []),
  ];
}

/** `text` for a figure that is known, as an item for a flattened list. */
function known(value: number | null, text: (value: number) => string): string[] {
  return value === null ? [] : [text(value)];
}

function terminalRow(row: TerminalSummary): Row {
  const parts = [
    row.state,
    known(row.joinedSeconds, (seconds) => `first at ${seconds.toFixed(2)} s`),
    known(row.snrDb, (db) => `SNR ${db.toFixed(1)} dB`),
    known(row.cfoHz, (hz) => formatQuantity(Math.round(hz), "Hz")),
    known(row.clockPpm, (ppm) => `${Number(ppm.toFixed(1))} ppm`),
    known(row.timingSeconds, (seconds) => `${Number((1e6 * seconds).toFixed(2))} µs`),
    `${row.packetsOk} ok, ${row.packetsFailed} failed`,
    known(row.iterationsPerPacket, (mean) => `${mean.toFixed(2)} iterations`),
  ];
  return [`Terminal ${row.terminal}`, parts.flat().join(", ")];
}

function feedbackRow({ state, index, ageSeconds, lossShare, rateBps }: FeedbackSummary): Row {
  const parts = [
    state === "mismatch" ? "the ends have different codebook versions" : `loop ${state}`,
    known(index, (value) => `index ${value}`),
    known(ageSeconds, (seconds) => `age ${(1e3 * seconds).toFixed(1)} ms`),
    known(lossShare, (share) => `${(100 * share).toFixed(1)} % lost`),
    known(rateBps, (rate) => formatQuantity(Math.round(rate), "bit/s")),
  ];
  return ["Feedback", parts.flat().join(", ")];
}

function receptionRows(received: ReceptionSummary): Row[] {
  const { framesDetected, framesMissed, packetsOk, packetsFailed, packetsMissed, streams } = received;
  const { snrDb, cfoHz, clockPpm, lockLosses, invalidValues } = received;
  const expected = packetsOk + packetsFailed + packetsMissed;
  // Rounded down, so that 100 % means all.
  const share = expected > 0 ? ` (${Math.floor((1e4 * packetsOk) / expected) / 100} %)` : "";
  const deviation = received.clockPpmDeviation ?? 0;
  const doubt = deviation >= 1 ? ` ± ${deviation.toFixed(0)}` : "";
  const estimates = [
    snrDb === null ? [] : `SNR ${snrDb.toFixed(1)} dB`,
    cfoHz === null ? [] : `carrier offset ${formatQuantity(Math.round(cfoHz), "Hz")}`,
    clockPpm === null ? [] : `clock ${Number(clockPpm.toFixed(1))}${doubt} ppm`,
  ].flat();
  const rows: Row[] = [
    ["Frames", `${framesDetected} detected, ${framesMissed} missed, lock lost ${lockLosses} times`],
    ["Packets", `${packetsOk} ok${share}, ${packetsFailed} failed, ${packetsMissed} missed`],
    ["Bit errors", errorsText(received)],
    ["Payload", `${received.payloadBytes} bytes, ${formatQuantity(received.throughputBps ?? 0, "bit/s")}`],
    ["Estimates", framesDetected > 0 ? estimates.join(", ") : "none: no frame was detected"],
  ];
  if (invalidValues > 0) rows.push(["Input", `${invalidValues} values were NaN or too large, and read as 0`]);
  if (received.terminals) return [...rows, ...received.terminals.map(terminalRow)];
  for (const stream of streams.length > 1 ? streams : []) {
    const owner = `user ${stream.user}${stream.layer === undefined ? "" : ` ${stream.layer}`}`;
    const packets = `${stream.packetsOk} ok, ${stream.packetsFailed} failed`;
    rows.push([`Stream ${stream.stream}`, `${owner}: ${packets}; bit errors ${errorsText(stream)}`]);
  }
  return rows;
}

function speedRows({ realTimeFactor, overruns, stages, peakMemoryBytes }: RunSummary): Row[] {
  const speed = realTimeFactor === null ? "" : `${realTimeFactor.toFixed(2)} times real time, `;
  const slow = stages.filter((stage) => stage.overruns > 0).map((stage) => `${stage.name} ${stage.overruns}`);
  const blame = slow.length > 0 ? ` (${slow.join(", ")})` : "";
  return [
    ["Speed", `${speed}${overruns} overruns${blame}, ${(peakMemoryBytes / 1e6).toFixed(0)} MB at most`],
    ["Load", stages.map(({ name, load }) => `${name} ${percent(load)}`).join(", ")],
  ];
}

export function summaryText({ run, sent, received }: Summary): string {
  const { setup, seconds, samples, sampleRate, emulator, signalPowerDb = 0, clippedValues = 0 } = run;
  const length = `${seconds.toFixed(3)} s, ${samples} samples at ${formatQuantity(sampleRate, "sps")}`;
  const rows: Row[] = [["Signal", `${setup.profile}, ${length}`]];
  if (emulator) {
    const level = `input at ${signalPowerDb.toFixed(1)} dB full scale`;
    rows.push(["Channel", `${describeChannel(emulator)}; seed ${run.seed}; ${level}`]);
  }
  for (const radio of run.radios ?? []) {
    const gaps = `${radio.gaps} ${radio.direction === "receive" ? "overflows" : "underflows"}`;
    rows.push(["Radio", `${radioText(radio)}; ${gaps}`]);
  }
  if (sent)
    rows.push([
      "Sent",
      `${sent.framesSent} frames, ${sent.packetsSent} packets, ${sent.payloadBytesSent} bytes`,
    ]);
  if (clippedValues > 0) rows.push(["Clipped", `${clippedValues} values did not fit the sample format`]);
  if (received) rows.push(...receptionRows(received));
  if (run.feedback) rows.push(feedbackRow(run.feedback));
  rows.push(...trafficRows(run.traffic), ...recordingRows(run.recording));
  return tableOf([...rows, ...speedRows(run), ...(received?.outputs.flatMap(outputRows) ?? [])]);
}

/** The status line. SNR is the run's mean. */
export function statusText({ seconds, sent, received, overruns }: Totals): string {
  const parts = [`${seconds.toFixed(1)} s`];
  if (received) {
    const { counters, estimates } = received;
    parts.push(estimates.locked ? `locked, ${estimates.snrDb.toFixed(1)} dB` : "searching");
    parts.push(`${counters.packetsOk} ok, ${counters.packetsFailed} failed`);
    parts.push(formatQuantity(seconds > 0 ? (8 * counters.payloadBytes) / seconds : 0, "bit/s"));
  } else if (sent) {
    parts.push(`${sent.framesSent} frames sent`);
  }
  if (overruns > 0) parts.push(`${overruns} overruns`);
  return parts.join(" | ");
}
