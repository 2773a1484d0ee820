import { type Budget, type Ebn0Axis, type Experiment, type Formula, steps } from "../experiment.js";
import { awgnBer, rayleighMrcBer } from "../theory.js";
import { VEHA_POWERS } from "./channels.js";
import type { CiParameters } from "./parameters.js";

export const NO_INTERLEAVER = "No interleaving";
export const DEFAULT_PATTERN = "CIP(4,16)";

const FLOOR = 1e-5;
const FADING_BUDGET: Budget = {
  quick: { trials: 400, maxTrials: 1500, precision: 0.1 },
  full: { trials: 1000, maxTrials: 4000, precision: 0.06 },
};
/** Denser where the curves pass BER 1e-3, at which the claims are read. */
const FADING_AXIS: Ebn0Axis = {
  kind: "ebn0",
  values: [...steps(0, 6, 2), ...steps(8, 14)],
  quickValues: steps(0, 14, 2),
};
const CONVENTIONAL_BOUND: Formula = {
  label: "Conventional bound",
  at: (ebn0Db) => rayleighMrcBer(ebn0Db, VEHA_POWERS),
};
const WITHOUT_AND_WITH = [
  { label: NO_INTERLEAVER, set: { interleaver: "none" } },
  { label: DEFAULT_PATTERN },
] as const;
const ON_FADING = { kind: "rates", axis: FADING_AXIS, floor: FLOOR, budget: FADING_BUDGET } as const;

export const experiments: readonly Experiment<CiParameters>[] = [
  {
    ...ON_FADING,
    name: "ci-stages",
    title: "Stages of the iterative equaliser",
    figure: 3,
    caption:
      "10 codes with CIP(4,16) on Vehicular A at 120 km/h. Stage 1 is the linear MMSE equaliser. The conventional bound is the matched-filter bound without chip interleaving.",
    curves: steps(1, 4).map((iteration) => ({ label: `Stage ${iteration}`, iteration })),
    theory: [CONVENTIONAL_BOUND],
  },
  {
    ...ON_FADING,
    name: "ci-patterns",
    title: "Chip-interleaving patterns",
    figure: 4,
    caption:
      "10 codes and 4 stages on Vehicular A at 120 km/h. Shorter blocks spread a symbol over more fades, and leave fewer codes. The perfect shuffle leaves none orthogonal to a pilot.",
    curves: [
      { label: NO_INTERLEAVER, set: { interleaver: "none" } },
      { label: "CIP(8,16)", set: { L: 8 } },
      { label: DEFAULT_PATTERN },
      { label: "CIP(4,64)", set: { Q: 64 } },
      { label: "Perfect", set: { interleaver: "perfect" } },
    ],
    theory: [CONVENTIONAL_BOUND],
  },
  {
    kind: "rates",
    name: "ci-fixed",
    title: "One fixed channel",
    figure: 5,
    caption:
      "10 codes and 4 stages on the mean amplitudes of Vehicular A, all in phase, which makes a deep notch. The paper does not give the taps of its own channel.",
    set: { channel: "fixed" },
    axis: { kind: "ebn0", values: steps(0, 12) },
    curves: WITHOUT_AND_WITH,
    theory: [{ label: "Matched-filter bound", at: awgnBer }],
    floor: FLOOR,
    budget: {
      quick: { trials: 100, maxTrials: 400 },
      full: { trials: 200, maxTrials: 2000, precision: 0.1 },
    },
  },
  {
    ...ON_FADING,
    name: "ci-static",
    title: "Fading without Doppler",
    caption:
      "10 codes and 4 stages on Vehicular A, constant over each packet, so that interleaving finds no time diversity. The paper gives this result in words only.",
    set: { speedKmh: 0 },
    curves: WITHOUT_AND_WITH,
    theory: [CONVENTIONAL_BOUND],
  },
  {
    ...ON_FADING,
    name: "ci-turbo",
    title: "Better receivers, with a rate-1/2 code",
    caption:
      "Beyond the paper: 10 codes with CIP(4,16) and 4 stages on Vehicular A at 120 km/h. The weighted receiver combines chips by their reliability, and the turbo one also decodes in every stage. The bound is told the sent symbols.",
    set: { fec: "conv12" },
    axis: { kind: "ebn0", values: [...steps(0, 4, 2), ...steps(6, 10)], quickValues: steps(0, 10, 2) },
    curves: [
      { label: "Paper" },
      { label: "Weighted", set: { receiver: "weighted" } },
      { label: "Turbo", set: { receiver: "turbo" } },
      { label: "Bound (mfbMrc)", set: { receiver: "mfbMrc" }, isBound: true },
    ],
  },
];
