// The multicarrier downlink's frame:   preamble | head: antenna pilots and header | data with stream pilots.
// Places count in chips from the preamble's first chip.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { choice, powerOfTwo, real, whole } from "../common/parameters.js";
import { powerFromDb } from "../common/units.js";
import type { DownlinkFormat, DownlinkMapping } from "../schemes/grid.js";
import type { Parameters, Scheme } from "../schemes/scheme.js";
import { MOST_INDEX_BITS, reportMessageBytes } from "./downlink-messages.js";
import { burstSeconds, type FeedbackFormat } from "./feedback.js";
import {
  type Numerology,
  numerologyOf,
  OFDM_BANDWIDTH,
  OFDM_EDGE_CHIPS,
  OFDM_SAMPLES_PER_CHIP,
  ofdmKeys,
} from "./ofdm.js";
import type { BurstShape } from "./preamble.js";
import type { AirLayout, Waveform } from "./setup.js";

export const DOWNLINK_SYNC_KEY = 0x646f776e;
const PREAMBLE_ROLL_OFF = 0.22;
/** On each side of the preamble: its pulse's tail, and the antennas' delays. */
const PREAMBLE_MARGIN_CHIPS = 16;
/** A burst begins this long before its preamble. */
export const LEAD_CHIPS = OFDM_EDGE_CHIPS + PREAMBLE_MARGIN_CHIPS;
/** Between two terminals' reports: the round trip over 7.5 km. */
const SLOT_GUARD_SECONDS = 50e-6;

const schema = z.object({
  ...ofdmKeys,
  preambleChips: powerOfTwo("chips of preamble; more for a lower SNR", {
    min: 256,
    max: 8192,
    default: 1024,
  }),
  headSymbols: whole("OFDM symbols of header and antenna pilots, at least; more for a lower SNR", {
    min: 6,
    max: 512,
    default: 27,
  }),
  pilotSpacing: whole("most data symbols for each block of precoded pilots; fewer for a higher speed", {
    min: 4,
    max: 1024,
    default: 32,
  }),
  maxCfoHz: real("largest carrier offset that a receiver looks for, Hz", {
    min: 0,
    max: 5e6,
    default: 100e3,
  }),
  feedback: choice("whether the terminals report their channels", ["on", "off"], "on"),
  reportChipsPerBit: whole("chips for each bit of a report; more for a lower SNR on the way back", {
    min: 2,
    max: 256,
    default: 14,
  }),
  reportLifetime: real("age at which the base station stops using a report, s", {
    min: 0.001,
    max: 10,
    default: 0.15,
  }),
  predictFrames: real("how far ahead a terminal predicts the channel that it reports, in frames", {
    min: 0,
    max: 8,
    default: 1.5,
  }),
});

export type DownlinkParameters = z.infer<typeof schema>;

/** Everything about a frame that follows from the setup. */
export interface DownlinkFrame extends Readonly<DownlinkParameters>, BurstShape {
  readonly mapping: DownlinkMapping<Parameters>;
  readonly format: DownlinkFormat;
  readonly numerology: Numerology;
  readonly frameSeconds: number;
  /** A round is `antennas` symbols of header, as many of pilots, and as many of header again. */
  readonly headRounds: number;
  /** Where each row of the head begins: first all pilot rows, then all header rows. */
  readonly headAt: readonly number[];
  /** Where the head's last symbol ends. */
  readonly headEndChips: number;
  /** A segment has a block of `users` pilot symbols in the middle of its data symbols. */
  readonly segmentSymbols: number;
  readonly segments: number;
  readonly dataAt: readonly number[];
  readonly pilotsAt: readonly number[];
  /** Absent if no reports are sent. */
  readonly reports?: ReportPlan;
}

/** Terminal k reports after the frames whose number is ⌊k/slotsPerFrame⌋ modulo `periodFrames`. */
export interface ReportPlan {
  readonly format: FeedbackFormat;
  readonly slotSeconds: number;
  readonly slotsPerFrame: number;
  readonly periodFrames: number;
  /** A report serves up to this many frames after the one in which it was measured. */
  readonly lifetimeFrames: number;
}

export function isReportDue(
  { slotsPerFrame, periodFrames }: ReportPlan,
  user: number,
  frameNumber: number,
): boolean {
  return frameNumber % periodFrames === Math.floor(user / slotsPerFrame);
}

function reportPlanOf(own: DownlinkParameters, grid: DownlinkFormat, frameSeconds: number): ReportPlan {
  const format: FeedbackFormat = {
    chipRateHz: grid.chipRateHz,
    messageBytes: reportMessageBytes(grid.reportBits),
    chipsPerBit: own.reportChipsPerBit,
    preambleChips: Math.max(256, 2 ** Math.ceil(Math.log2(24 * own.reportChipsPerBit))),
    maxCfoHz: own.maxCfoHz,
  };
  const slotSeconds = burstSeconds(format) + SLOT_GUARD_SECONDS;
  const slotsPerFrame = Math.floor(frameSeconds / slotSeconds);
  if (slotsPerFrame < 1)
    throw new InputError("a report would outlast a frame: lower reportChipsPerBit, or make packets longer");
  const periodFrames = Math.ceil(grid.users / slotsPerFrame);
  const lifetimeFrames = Math.floor(own.reportLifetime / frameSeconds);
  if (lifetimeFrames <= periodFrames)
    throw new InputError(
      `reportLifetime must be at least ${(1.01 * (periodFrames + 1) * frameSeconds).toPrecision(3)} s ` +
        `with these frames, got ${own.reportLifetime}`,
    );
  return { format, slotSeconds, slotsPerFrame, periodFrames, lifetimeFrames };
}

/** The numbers of the head's symbols, in the order of its rows. */
function headOrder(rounds: number, antennas: number): number[] {
  const all = [...Array(3 * rounds * antennas).keys()];
  const isPilot = (symbol: number): boolean => Math.floor(symbol / antennas) % 3 === 1;
  return [...all.filter(isPilot), ...all.filter((symbol) => !isPilot(symbol))];
}

export function downlinkFrame(scheme: Scheme, parameters: Parameters): DownlinkFrame {
  const own = schema.parse(parameters);
  if (scheme.downlink === undefined) throw new InputError(`${scheme.name} has no multicarrier downlink`);
  const format = scheme.downlink.format(parameters);
  const { antennas, chipRateHz, indexBits, symbols, users } = format;
  if (indexBits > MOST_INDEX_BITS)
    throw new InputError(`indexBits must be at most ${MOST_INDEX_BITS} to fit the header, got ${indexBits}`);
  const numerology = numerologyOf(format, own);
  const chipsAt = (symbol: number): number =>
    own.preambleChips + PREAMBLE_MARGIN_CHIPS + symbol * numerology.symbolChips;
  const headRounds = Math.max(2, Math.ceil(own.headSymbols / (3 * antennas)));
  const headAt = headOrder(headRounds, antennas).map(chipsAt);
  const segmentSymbols = Math.ceil(symbols / Math.max(2, Math.ceil(symbols / own.pilotSpacing)));
  const dataAt: number[] = [];
  const pilotsAt: number[] = [];
  const nextAt = (): number => chipsAt(headAt.length + dataAt.length + pilotsAt.length);
  for (let first = 0; first < symbols; first += segmentSymbols) {
    const count = Math.min(segmentSymbols, symbols - first);
    for (let symbol = 0; symbol < count; symbol++) {
      if (symbol === count >> 1) for (let pilot = 0; pilot < users; pilot++) pilotsAt.push(nextAt());
      dataAt.push(nextAt());
    }
  }
  const frameChips = LEAD_CHIPS + nextAt() + own.taperChips + OFDM_EDGE_CHIPS;
  const frameSeconds = frameChips / chipRateHz;
  const hasReports = own.feedback === "on" && format.reportBits > 0;
  return {
    ...own,
    mapping: scheme.downlink,
    format,
    numerology,
    chipRateHz,
    rollOff: PREAMBLE_ROLL_OFF,
    delaySpanChips: own.prefixChips,
    frameChips,
    frameSeconds,
    headRounds,
    headAt,
    headEndChips: chipsAt(headAt.length) + own.taperChips,
    segmentSymbols,
    segments: pilotsAt.length / users,
    dataAt,
    pilotsAt,
    reports: hasReports ? reportPlanOf(own, format, frameSeconds) : undefined,
  };
}

export const ofdmDownlink: Waveform<DownlinkParameters> = {
  name: "ofdm-downlink",
  parameters: schema,
  layout(scheme: Scheme, parameters: DownlinkParameters): AirLayout {
    const { format, chipRateHz, frameChips, frameSeconds, backoffDb, reports } = downlinkFrame(
      scheme,
      parameters,
    );
    return {
      chipRateHz,
      frameSeconds,
      bandwidthHz: OFDM_BANDWIDTH * chipRateHz,
      defaultSampleRateHz: OFDM_SAMPLES_PER_CHIP * chipRateHz,
      signalPower: powerFromDb(-backoffDb),
      // The power is the same throughout, and a data symbol's prefix and taper count as overhead.
      dataEnergyShare: (format.symbols * format.subcarriers) / frameChips,
      warmUpSeconds: Math.max(0.1, (3 + (reports?.periodFrames ?? 1)) * frameSeconds),
      slots: scheme.slots(parameters),
      senders: [{ name: "base station", antennas: format.antennas }],
      listeners: Array.from({ length: format.users }, (_, user) => ({
        name: `terminal ${user}`,
        antennas: 1,
      })),
      twoWay: reports !== undefined,
      feedback: reports?.format,
      terminalsAre: "listeners",
    };
  },
};
