import {
  type Axis,
  type Budget,
  type Curve,
  type Metric,
  type RateExperiment,
  steps,
} from "../experiment.js";
import type { PicParameters } from "./parameters.js";

type Settings = Partial<PicParameters>;
type PicCurve = Curve<PicParameters>;
type PicExperiment = RateExperiment<PicParameters>;

export const BOUND = "one user";
export const RETUNED = "mwpic, retuned";
export const RETUNED_SETTINGS: Settings = { receiver: "mwpic", weights: [0.6, 0.8], alpha: 2 };
const ONE_USER: Settings = { receiver: "conventional", users: 1 };

/** Most errors come from a few deeply faded blocks, so the effort is counted in blocks of all users. */
export function budgetFor(users: number, quickBlocks = 16000): Budget {
  const trials = (blocks: number): number => Math.ceil(blocks / users);
  return {
    quick: { trials: trials(quickBlocks / 8), maxTrials: trials(quickBlocks) },
    full: { trials: trials(8000), maxTrials: trials(200000), precision: 0.1 },
  };
}

/** For curves that are divided by each other: with equal effort they meet the very same fades. */
export function pairedBudget(quickTrials: number): Budget {
  return { quick: { trials: quickTrials }, full: { trials: 15 * quickTrials } };
}

const EBN0: Axis<PicParameters> = { kind: "ebn0", values: steps(0, 12), quickValues: steps(0, 10, 2) };
const WATERFALL: Axis<PicParameters> = {
  kind: "ebn0",
  values: steps(0, 4, 0.25),
  quickValues: steps(0, 4, 0.5),
};
const ROUNDS: Axis<PicParameters> = { kind: "iteration", label: "Rounds", values: steps(1, 8), ebn0Db: 8 };
const SINGLE_USER_BOUND: PicCurve = {
  label: BOUND,
  set: ONE_USER,
  isBound: true,
  budget: budgetFor(1, 8000),
};

export function roundLabel(round: number): string {
  return round === 1 ? "1 iteration" : `${round} iterations`;
}

function roundCurves(rounds: readonly number[]): PicCurve[] {
  return rounds.map((iteration) => ({ label: roundLabel(iteration), iteration }));
}

function eightUsers(receiver: "tpic" | "mwpic", metric: Metric, figure: number): PicExperiment {
  const isBer = metric === "ber";
  return {
    kind: "rates",
    name: `${receiver}-${isBer ? "ber" : "fer"}`,
    title: `${isBer ? "Bit" : "Block"} errors of ${receiver} with 8 users`,
    figure,
    caption:
      "16 chips a bit, 4 antennas, block fading and the tanh table. The bound is one user after 3 iterations.",
    set: { receiver, tanh: "lut8" },
    axis: EBN0,
    metric,
    curves: [...roundCurves([1, 2, 3]), SINGLE_USER_BOUND],
    floor: isBer ? 1e-4 : 1e-3,
    budget: budgetFor(8),
  };
}

function overload(name: string, title: string, figure: number, weighted: PicCurve): PicExperiment {
  return {
    kind: "rates",
    name,
    title,
    figure,
    caption:
      "12 users on 5 chips, whose codes correlate by at most 0.6; 4 antennas, 8 dB and the tanh table.",
    set: { users: 12, spreading: 5, rhoMax: 0.6, iterations: 8, tanh: "lut8" },
    axis: ROUNDS,
    curves: [{ label: "tpic", set: { receiver: "tpic" } }, weighted, SINGLE_USER_BOUND],
    floor: 5e-4,
    budget: pairedBudget(800),
  };
}

export const EXPERIMENTS: readonly PicExperiment[] = [
  {
    kind: "rates",
    name: "su-channels",
    title: "One user on three channels",
    figure: 3,
    caption:
      "4 antennas and 3 turbo iterations. The code averages fast fading out, but cannot save a faded block.",
    set: ONE_USER,
    axis: EBN0,
    curves: [
      { label: "AWGN", set: { fading: "awgn" }, axis: WATERFALL, budget: budgetFor(1, 2000) },
      { label: "fast fading", set: { fading: "fast" }, axis: WATERFALL, budget: budgetFor(1, 2000) },
      { label: "block fading" },
    ],
    floor: 1e-4,
    budget: budgetFor(1, 8000),
  },
  {
    kind: "rates",
    name: "su-iterations",
    title: "Turbo iterations of one user",
    figure: 4,
    caption: "4 antennas and block fading. Outages set the error rate, so iterations gain little.",
    set: { ...ONE_USER, iterations: 8 },
    axis: EBN0,
    curves: roundCurves([1, 3, 8]),
    floor: 1e-4,
    budget: budgetFor(1, 8000),
  },
  {
    kind: "rates",
    name: "conventional-floor",
    title: "The matched filter's error floor",
    figure: 5,
    caption: "16 chips a bit, 4 antennas, block fading and 3 turbo iterations, with no cancellation.",
    set: { receiver: "conventional" },
    axis: { kind: "ebn0", values: steps(0, 20, 2), quickValues: [0, 4, 8, 10, 14, 20] },
    curves: [{ label: "8 users" }, { ...SINGLE_USER_BOUND, axis: EBN0 }],
    floor: 1e-4,
    budget: budgetFor(8),
  },
  eightUsers("tpic", "ber", 6),
  eightUsers("tpic", "bler", 7),
  eightUsers("mwpic", "ber", 8),
  eightUsers("mwpic", "bler", 9),
  overload("overload", "More users than chips", 10, { label: "mwpic" }),
  overload("overload-retuned", "More users than chips, with retuned weights", 11, {
    label: RETUNED,
    set: RETUNED_SETTINGS,
  }),
  {
    kind: "rates",
    name: "overload-beyond",
    title: "How many users each receiver carries",
    caption:
      "5 chips a bit with any codes, 4 antennas, block fading, 8 dB and 5 rounds. soft-pic and wl-turbo are not the paper's.",
    set: { spreading: 5, rhoMax: 1, iterations: 5 },
    axis: {
      kind: "key",
      key: "users",
      label: "Users",
      values: [...steps(8, 32, 4), ...steps(40, 64, 8)],
      quickValues: [8, 16, 24, 32, 48, 64],
      ebn0Db: 8,
    },
    curves: [
      { label: "conventional", set: { receiver: "conventional" } },
      { label: "tpic", set: { receiver: "tpic" } },
      { label: "mwpic" },
      { label: RETUNED, set: RETUNED_SETTINGS },
      { label: "soft-pic", set: { receiver: "soft-pic" } },
      { label: "wl-turbo", set: { receiver: "wl-turbo" } },
      SINGLE_USER_BOUND,
    ],
    floor: 5e-4,
    budget: {
      quick: { trials: 40, maxTrials: 600, precision: 0.3 },
      full: { trials: 300, maxTrials: 10000, precision: 0.1 },
    },
  },
];
