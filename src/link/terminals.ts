import { terminalOffsets } from "../channel/terminals.js";
import type { TerminalStatus } from "../frame/feedback.js";
import type { AirLayout } from "../frame/setup.js";
import type { ChannelPlan } from "./plan.js";
import type { Reception } from "./report.js";

/** Gives each terminal of a layout its own oscillator, distance and level, unless the plan has done so. */
export function withTerminals(channel: ChannelPlan, layout: AirLayout): ChannelPlan {
  const side = layout.terminalsAre;
  if (side === undefined || channel[side] !== undefined) return channel;
  return { ...channel, [side]: terminalOffsets(channel.settings, layout[side].length, channel.seed) };
}

/** A terminal as a summary or the monitor shows it; what is not known is null. */
export interface TerminalSummary extends Pick<TerminalStatus, "terminal" | "state" | "frames"> {
  readonly snrDb: number | null;
  readonly cfoHz: number | null;
  readonly clockPpm: number | null;
  readonly timingSeconds: number | null;
  readonly joinedSeconds: number | null;
  readonly packetsOk: number;
  readonly packetsFailed: number;
  readonly iterationsPerPacket: number | null;
}

export function terminalSummaries({ terminals, slots }: Reception): TerminalSummary[] | undefined {
  return terminals?.map(({ iterations, ...row }) => {
    const { packetsOk, packetsFailed } = slots[row.terminal];
    const figures = {
      ...row,
      packetsOk,
      packetsFailed,
      iterationsPerPacket: iterations / (packetsOk + packetsFailed),
    };
    const entries = Object.entries(figures).map(([key, value]) => [
      key,
      typeof value === "number" && !Number.isFinite(value) ? null : value,
    ]);
    return Object.fromEntries(entries);
  });
}
