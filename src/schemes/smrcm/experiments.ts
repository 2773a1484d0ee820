import { type Budget, type Curve, type Ebn0Axis, type Experiment, steps } from "../experiment.js";
import { awgnBer, rayleighMrcBer } from "../theory.js";
import { rapp } from "./amplifier.js";
import type { SmrcmParameters } from "./parameters.js";

type Settings = Partial<SmrcmParameters>;

// For four users. A wrong path through a trellis costs several bits, and a fade hundreds.
const STEADY: Budget = {
  quick: { trials: 100, maxTrials: 2000 },
  full: { trials: 500, maxTrials: 30_000, precision: 0.1 },
};
const FADING: Budget = { quick: { trials: 1200 }, full: { trials: 5000, maxTrials: 30_000, precision: 0.1 } };
const FLOOR = 1e-5;
const FADING_FLOOR = 1e-4;
const TURBO: Settings = { receiver: "turbo", schedule: "serial", iterations: 4 };

function ebn0UpTo(lastDb: number, stepDb = 1): Ebn0Axis {
  return { kind: "ebn0", values: steps(0, lastDb, stepDb) };
}

export function usersLabel(users: number): string {
  return users === 1 ? "1 user" : `${users} users`;
}

/** The same number of bits as four users get. */
export function steadyBudget(users: number): Budget {
  const [quick, full] = [STEADY.quick, STEADY.full].map((effort) => ({
    ...effort,
    maxTrials: (4 * (effort.maxTrials ?? effort.trials)) / users,
  }));
  return { quick, full };
}

function steadyUsers(users: number): Curve<SmrcmParameters> {
  return { label: usersLabel(users), set: { users }, budget: steadyBudget(users) };
}

/** A curve of all bits, and one for each priority. */
function withLayers(label: string, set: Settings): Curve<SmrcmParameters>[] {
  const layers = ["high", "low"].map((layer) => ({ label: `${label}: ${layer}`, set, layer, family: label }));
  return [{ label, set, family: label }, ...layers];
}

const IN_FADING = {
  kind: "rates",
  axis: ebn0UpTo(16, 2),
  curves: [1, 2, 4].map((users) => ({ label: usersLabel(users), set: { users } })),
  theory: [{ label: "uncoded BPSK, Rayleigh", at: rayleighMrcBer }],
  floor: FADING_FLOOR,
  budget: FADING,
} as const;

const IN_NOISE = {
  kind: "rates",
  theory: [{ label: "uncoded BPSK", at: awgnBer }],
  floor: FLOOR,
  budget: STEADY,
} as const;

export const experiments: readonly Experiment<SmrcmParameters>[] = [
  {
    kind: "formulas",
    name: "smrcm-rapp",
    title: "Rapp's amplifier",
    figure: 3,
    caption: "Output against input for a saturation level of 1. A larger p makes the knee sharper.",
    x: { label: "Input amplitude", from: 0, to: 2 },
    y: { label: "Output amplitude", from: 0, to: 1.2 },
    formulas: [
      ...[1, 2, 3, 100].map((p) => ({ label: `p = ${p}`, at: (x: number) => rapp(x, p) })),
      { label: "linear", at: (x) => x },
    ],
  },
  {
    ...IN_NOISE,
    name: "smrcm-users",
    title: "Number of users",
    figure: 4,
    caption:
      "AWGN, spreading 16, the paper's receiver with three parallel iterations. " +
      "Eight users reach 1e-4 at about 12 dB, so their curve goes one step further.",
    set: { spreading: 16 },
    axis: ebn0UpTo(12),
    curves: [...[1, 2, 4].map(steadyUsers), { ...steadyUsers(8), axis: ebn0UpTo(13) }],
  },
  {
    ...IN_NOISE,
    name: "smrcm-schemes",
    title: "The four modes",
    figure: 5,
    caption:
      "AWGN, four users, spreading 32. Code rates of the high and the low layer: " +
      "usm 1 and 1, uep 1/2 and 1, eep 1/2 and 1/2, smrcm 1/3 and 2/3.",
    axis: ebn0UpTo(10),
    curves: (["usm", "uep", "eep", "smrcm"] as const).map((mode) => ({ label: mode, set: { mode } })),
  },
  {
    ...IN_NOISE,
    name: "smrcm-iterations",
    title: "Iterations",
    figure: 6,
    caption: "AWGN, four users, spreading 32. The first parallel iteration is a plain correlator.",
    axis: ebn0UpTo(10),
    curves: [1, 2, 3].map((iteration) => ({ label: `iteration ${iteration}`, iteration })),
  },
  {
    ...IN_FADING,
    name: "smrcm-fading",
    title: "Rayleigh fading",
    figure: 7,
    caption: "One flat path at 90 km/h and 2 GHz, common to all layers. A frame spans half a Doppler cycle.",
    set: { channel: "rayleigh" },
  },
  {
    ...IN_NOISE,
    name: "smrcm-hpa",
    title: "A saturating amplifier",
    figure: 8,
    caption:
      "AWGN. One Rapp amplifier with p = 3 and no back-off takes the sum of all users; Eb is radiated.",
    set: { hpa: "rapp" },
    axis: ebn0UpTo(8),
    curves: [1, 2, 4].map(steadyUsers),
  },
  {
    ...IN_FADING,
    name: "smrcm-hpa-fading",
    title: "A saturating amplifier and fading",
    figure: 9,
    caption: "A Rapp amplifier with p = 3 and no back-off, then one flat Rayleigh path at 90 km/h and 2 GHz.",
    set: { channel: "rayleigh", hpa: "rapp" },
  },
  {
    kind: "rates",
    name: "smrcm-turbo",
    title: "The decoder in the loop",
    caption:
      "AWGN, eight users, spreading 16; the number is that of the iterations. The serial turbo receiver " +
      "meets the single-user curve, and 3 dB more power for the low layers trades protection for a lower mean.",
    set: { users: 8, spreading: 16 },
    axis: ebn0UpTo(12),
    curves: [
      { label: "paper, parallel, 3" },
      { label: "paper, serial, 3", set: { schedule: "serial" } },
      { label: "paper, parallel, 10", set: { iterations: 10 } },
      { label: "turbo, parallel, 3", set: { receiver: "turbo" } },
      ...withLayers("turbo, serial, 4", TURBO),
      ...withLayers("the same, low +3 dB", { ...TURBO, lpPowerDb: 3 }),
      { ...steadyUsers(1), isBound: true },
    ],
    floor: FLOOR,
    budget: steadyBudget(8),
  },
];
