import { type Axis, type Budget, type Curve, type RateExperiment, steps } from "../experiment.js";
import type { OfdmParameters } from "./parameters.js";

type Settings = Partial<OfdmParameters> & Pick<OfdmParameters, "receiver" | "users">;

const BLOCK_BITS = 500;

/** Effort is counted in bits of all users. A full run may spend twenty times as many as a quick one. */
function budgetFor(users: number, quickBits = 1.5e6): Budget {
  const trials = (bits: number): number => Math.ceil(bits / (users * BLOCK_BITS));
  return {
    quick: { trials: Math.max(trials(1e5), 4), maxTrials: trials(quickBits), precision: 0.25 },
    full: { trials: trials(1e6), maxTrials: trials(20 * quickBits), precision: 0.1 },
  };
}

export function curveOf(label: string, set: Settings, quickBits?: number): Curve<OfdmParameters> {
  return { label, set, budget: budgetFor(set.users, quickBits) };
}

export function usersLabel(users: number): string {
  return users === 1 ? "1 user" : `${users} users`;
}

export const ALONE = usersLabel(1);
const BOUND = { ...curveOf(ALONE, { receiver: "sud", users: 1 }, 4e6), isBound: true };

function loads(
  receiver: Settings["receiver"],
  counts: readonly number[],
  quickBits?: number,
): Curve<OfdmParameters>[] {
  return counts.map((users) => curveOf(usersLabel(users), { receiver, users }, quickBits));
}

function decibels(from: number, to: number): Axis<OfdmParameters> {
  return { kind: "ebn0", values: steps(from, to, 0.5), quickValues: steps(from, to) };
}

const COMMON = { kind: "rates", floor: 1e-5, budget: budgetFor(16) } as const;

export const EXPERIMENTS: readonly RateExperiment<OfdmParameters>[] = [
  {
    ...COMMON,
    name: "sud-load",
    title: "The matched filter under load",
    figure: 4,
    caption: "Four Rayleigh paths, drawn anew for every symbol. The other users' interference sets a floor.",
    axis: decibels(0, 12),
    curves: [...loads("sud", [8, 16, 32, 64], 4e6), BOUND],
  },
  {
    ...COMMON,
    name: "linear-csi",
    title: "Zero forcing and MMSE, with and without channel state",
    figure: 5,
    caption: "16 users. With CSI each soft value is weighted by its signature's energy before the decoder.",
    axis: decibels(0, 11),
    curves: [
      ...(["zf", "mmse"] as const).flatMap((receiver) => [
        { ...curveOf(`${receiver}, no CSI`, { receiver, users: 16, csi: "none" }), family: receiver },
        { ...curveOf(`${receiver}, CSI`, { receiver, users: 16, csi: "paper" }), family: receiver },
      ]),
      BOUND,
    ],
  },
  {
    ...COMMON,
    name: "mmse-load",
    title: "The MMSE filter under load",
    figure: 6,
    caption:
      "MMSE with the paper's CSI weight. At 64 users a coded bit has half as many chips as there are users.",
    axis: decibels(0, 12),
    curves: [...loads("mmse", [16, 32, 64]), curveOf("sud, 64 users", { receiver: "sud", users: 64 }), BOUND],
  },
  {
    ...COMMON,
    name: "pic-load",
    title: "Parallel interference cancellation under load",
    figure: 8,
    caption: "Three cancellations, with LLRs that are scaled by the noise alone.",
    axis: decibels(0, 10),
    curves: [...loads("pic", [16, 32, 48, 64]), BOUND],
  },
  {
    ...COMMON,
    name: "full-load",
    title: "The paper's receivers at full load",
    figure: 10,
    caption: "64 users on 64 subcarriers. The cancellers make three cancellations.",
    axis: decibels(0, 10),
    curves: [
      ...(["sud", "mmse", "pic", "mmse-pic"] as const).map((receiver) =>
        curveOf(receiver, { receiver, users: 64 }),
      ),
      BOUND,
    ],
  },
  {
    ...COMMON,
    name: "beyond",
    title: "Widely linear receivers at and beyond full load",
    caption:
      "64 and 96 users, with three cancellations. Here pic counts the remaining interference as noise.",
    set: { variance: "residual" },
    axis: decibels(2, 10),
    curves: [
      ...(["wlmmse", "pic", "wlmmse-pic", "wl-turbo"] as const).flatMap((receiver) =>
        [64, 96].map((users) => ({
          ...curveOf(`${receiver}, ${usersLabel(users)}`, { receiver, users }, 8e5),
          family: receiver,
        })),
      ),
      BOUND,
    ],
  },
];
