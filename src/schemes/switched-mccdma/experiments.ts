import { type Budget, type Curve, type Ebn0Axis, type Experiment, steps } from "../experiment.js";
import type { McParameters } from "./parameters.js";

type McCurve = Curve<McParameters>;

export const CONVENTIONAL = "Conventional";
export const INTERLEAVED = "Interleaved, no precoder";
export const PRECODED = "Precoded, not interleaved";

const FLOOR = 1e-4;
const CSI_NAMES = { perfect: "perfect CSI", tap: "per tap", antenna: "per antenna" } as const;
const NO_PRECODER: McCurve = { label: CONVENTIONAL, set: { precoder: "none", interleaver: "none" } };
const ONLY_INTERLEAVED: McCurve = { label: INTERLEAVED, set: { precoder: "none" } };

/** The label of a downlink curve; without `indexBits`, of the precoder alone. */
export function csiLabel(csi: keyof typeof CSI_NAMES, indexBits?: number): string {
  return `${indexBits === undefined ? "Not interleaved" : `B = ${indexBits}`}, ${CSI_NAMES[csi]}`;
}

function switched(indexBits: number): McCurve {
  return { label: `B = ${indexBits}`, set: { indexBits } };
}

function snrAxis(from: number, to: number): Ebn0Axis {
  return { kind: "ebn0", values: steps(from, to), quickValues: steps(from, to, 2) };
}

/** Every point gets the same blocks, so that small gaps between curves are not lost among the fades. */
function budgetOf(quickBlocks: number): Budget {
  return { quick: { trials: quickBlocks }, full: { trials: 8 * quickBlocks } };
}

const DOWNLINK_CURVES: readonly McCurve[] = [
  { ...NO_PRECODER, family: "no precoder" },
  { ...ONLY_INTERLEAVED, family: "no precoder" },
  ...(["perfect", "tap", "antenna"] as const).flatMap((csi): McCurve[] => [
    { label: csiLabel(csi), set: { csi, interleaver: "none" }, family: csi },
    ...[0, 5].map((indexBits) => ({ label: csiLabel(csi, indexBits), set: { csi, indexBits }, family: csi })),
  ]),
];
const UPLINK_CURVES: readonly McCurve[] = [
  { label: CONVENTIONAL, set: { interleaver: "none" } },
  ...steps(0, 5).map(switched),
];
const MASS_UPLINK = { link: "up", antennas: 2, interleaver: "mass", codes: "fixed" } as const;
const PHASED_REPORT = { csi: "tap", normBits: 3, phaseBits: 3, interleaver: "comb" } as const;
const BEST_BEAMS = { precoder: "mrt", powerNorm: "user", receiver: "wlmmse" } as const;
const RATES = { kind: "rates", floor: FLOOR } as const;

export const experiments: readonly Experiment<McParameters>[] = [
  {
    ...RATES,
    name: "dl-antennas",
    title: "Downlink: transmit antennas",
    figure: 4,
    caption:
      "7 users at 10 dB with perfect CSI. B index bits switch among 2^B random interleavers. Zero forcing wastes its power as the antennas come to equal the users.",
    axis: { kind: "key", key: "antennas", label: "Antennas", values: steps(1, 8), ebn0Db: 10 },
    curves: [NO_PRECODER, { label: PRECODED, set: { interleaver: "none" } }, ...[0, 2, 5].map(switched)],
    budget: budgetOf(2000),
  },
  {
    ...RATES,
    name: "dl-snr",
    title: "Downlink: channel reports",
    figure: 5,
    caption:
      "7 users and 3 antennas. A report has 48 bits and no phase. B = 0 is one fixed interleaver, so the gap to B = 5 is all that switching adds.",
    axis: snrAxis(2, 16),
    curves: DOWNLINK_CURVES,
    budget: budgetOf(1200),
  },
  {
    ...RATES,
    name: "dl-users",
    title: "Downlink: load",
    figure: 6,
    caption:
      "3 antennas at 10 dB. With perfect CSI, zero forcing is at its worst where the users equal the antennas.",
    axis: {
      kind: "key",
      key: "users",
      label: "Users",
      values: steps(1, 16),
      quickValues: [1, 2, 3, 4, 6, 8, 10, 12, 14, 16],
      ebn0Db: 10,
    },
    curves: DOWNLINK_CURVES,
    budget: budgetOf(600),
  },
  {
    ...RATES,
    name: "ul-codebooks",
    title: "Uplink: interleaver codebooks",
    figure: 7,
    caption:
      "5 users and 2 antennas at 8 dB, with one fixed set of codes. MASS keeps the random candidates with the best mean sum of SINRs.",
    set: MASS_UPLINK,
    axis: { kind: "key", key: "indexBits", label: "Index bits B", values: steps(0, 5), ebn0Db: 8 },
    curves: [
      { label: "Random", set: { users: 5, interleaver: "random" } },
      { label: "Block", set: { users: 5, interleaver: "block" } },
      ...[100, 1000].map((candidates) => ({ label: `MASS of ${candidates}`, set: { users: 5, candidates } })),
    ],
    budget: budgetOf(20_000),
  },
  {
    ...RATES,
    name: "dl-estimation",
    title: "Downlink: estimation errors",
    figure: 8,
    caption:
      "4 users and 3 antennas with per-tap reports. Every tap's estimate has an error of RMS size rho, both in the report and in the receiver.",
    set: { users: 4, csi: "tap" },
    axis: snrAxis(8, 18),
    curves: [0, 0.15, 0.25].flatMap((rho): McCurve[] => [
      { label: `Not interleaved, rho ${rho}`, set: { rho, interleaver: "none" }, family: `${rho}` },
      { label: `B = 4, rho ${rho}`, set: { rho, indexBits: 4 }, family: `${rho}` },
    ]),
    budget: budgetOf(3000),
  },
  {
    ...RATES,
    name: "ul-snr",
    title: "Uplink: index bits",
    figure: 9,
    caption:
      "12 users and 2 antennas, with one fixed set of codes and a MASS codebook of 100 candidates. The curves for B = 0 to 5 nearly coincide.",
    set: { ...MASS_UPLINK, users: 12 },
    axis: snrAxis(6, 14),
    curves: UPLINK_CURVES,
    budget: budgetOf(2500),
  },
  {
    ...RATES,
    name: "ul-users",
    title: "Uplink: load",
    figure: 10,
    caption: "2 antennas at 10 dB, with one fixed set of codes and a MASS codebook of 100 candidates.",
    set: MASS_UPLINK,
    axis: {
      kind: "key",
      key: "users",
      label: "Users",
      values: steps(1, 20),
      quickValues: [1, 4, 8, 12, 16, 18, 20],
      ebn0Db: 10,
    },
    curves: UPLINK_CURVES,
    floor: 1e-5,
    budget: budgetOf(3000),
  },
  {
    ...RATES,
    name: "feedback-errors",
    title: "Errors in the feedback",
    figure: 11,
    caption:
      "7 users at 10 dB with B = 5: per-tap reports for 3 antennas down, and the index for 2 antennas up. The check and echo are not in the paper.",
    set: { indexBits: 5 },
    axis: {
      kind: "key",
      key: "feedbackBer",
      label: "Feedback bit error rate",
      values: [1e-4, 1e-3, 3e-3, 0.01, 0.05, 0.1, 0.2],
      quickValues: [1e-4, 1e-3, 0.01, 0.05, 0.2],
      isLog: true,
      ebn0Db: 10,
    },
    curves: [
      { label: "Down", set: { csi: "tap" }, family: "down" },
      { label: "Down, conventional", set: { ...NO_PRECODER.set, feedbackBer: 0 }, family: "down" },
      { label: "Up", set: { link: "up", antennas: 2 }, family: "up" },
      {
        label: "Up, conventional",
        set: { link: "up", antennas: 2, interleaver: "none", feedbackBer: 0 },
        family: "up",
      },
      { label: "Up, check and echo", set: { link: "up", antennas: 2, protect: "crc" }, family: "up" },
    ],
    budget: budgetOf(2500),
  },
  {
    ...RATES,
    name: "dl-gains",
    title: "Downlink: where the gain comes from",
    caption:
      "7 users and 3 antennas. The last two curves spend the same 48 report bits as the paper, but keep the phase. The best one adds matched beams of equal power and a widely linear receiver.",
    axis: snrAxis(2, 22),
    curves: [
      NO_PRECODER,
      ONLY_INTERLEAVED,
      { label: PRECODED, set: { interleaver: "none" } },
      { label: "Precoded, interleaved" },
      { label: "Precoded, switched (B = 5)", set: { indexBits: 5 } },
      { label: "Switched, the paper's report", set: { indexBits: 5, csi: "tap" } },
      { label: "Comb, report with phase", set: PHASED_REPORT },
      { label: "Best options", set: { ...PHASED_REPORT, ...BEST_BEAMS } },
    ],
    budget: budgetOf(1500),
  },
];
