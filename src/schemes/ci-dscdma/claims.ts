import { hadamardRowOf } from "../../dsp/ovsf.js";
import { allOf, dbText, ebn0At, gapDb, rateAt, ratio, verdictOf } from "../claims.js";
import { type Bounds, type Estimate, exactly } from "../estimate.js";
import { type Claim, type Curve, type MeasuredCurve, steps } from "../experiment.js";
import { DEFAULT_PATTERN, NO_INTERLEAVER } from "./experiments.js";
import { type CiParameters, COMMON_SPREADING, parameterSchema } from "./parameters.js";
import { chipMap } from "./patterns.js";

type CiClaim = Claim<CiParameters>;

const TARGET_BER = 1e-3;

/** A curve that is only read near `TARGET_BER`. */
function aside(label: string, set: Partial<CiParameters>, fromDb = 10): Curve<CiParameters> {
  const axis = { kind: "ebn0", values: steps(fromDb, 13), quickValues: steps(fromDb, 14, 2) } as const;
  return { label, set, axis };
}

/** Simulated although it has a closed form: it then meets the same fades as the curve it is set against. */
const BOUND = aside("Simulated conventional bound", { interleaver: "none", receiver: "mfb" }, 6);

function bandText([from, to]: Bounds): string {
  if (from === -Infinity) return `up to ${to} dB`;
  return to === Infinity ? `from ${from} dB` : `from ${from} to ${to} dB`;
}

/** A claim on how many dB the curve `worse` lies behind `better`. */
function onGap(
  worse: string,
  better: string,
  holds: Bounds,
  inPart: Bounds,
): Pick<CiClaim, "test" | "judge"> {
  return {
    test: `Holds ${bandText(holds)}, in part ${bandText(inPart)}.`,
    judge(curve) {
      const gap = gapDb(curve(worse), curve(better), TARGET_BER);
      return { measured: `${dbText(gap)} at BER 1e-3`, verdict: verdictOf(gap, holds, inPart) };
    },
  };
}

function hadamardChip(row: number, place: number): number {
  let sign = 1;
  for (let bits = row & place; bits > 0; bits &= bits - 1) sign = -sign;
  return sign;
}

/** Counts the codes whose every symbol, once interleaved, is orthogonal to every symbol of the pilot. */
function codesOrthogonalToPilot(L: number): number {
  const parameters = parameterSchema.parse({ L });
  const { spreading } = parameters;
  const map = chipMap(parameters);
  const pilotSymbols = map.length / COMMON_SPREADING;
  return steps(0, spreading - 1).filter((code) => {
    const row = hadamardRowOf(spreading, code);
    const correlations = new Int32Array((map.length / spreading) * pilotSymbols);
    map.forEach((source, place) => {
      const pair = Math.floor(source / spreading) * pilotSymbols + Math.floor(place / COMMON_SPREADING);
      correlations[pair] += hadamardChip(row, source % spreading);
    });
    return correlations.every((sum) => sum === 0);
  }).length;
}

/** The Eb/N0 from which `curve` lies below `bound`. */
function overtakingDb(curve: MeasuredCurve, bound: MeasuredCurve): Estimate {
  const points = bound.points.map(({ x, rate }) => ({ x, rate: ratio(rateAt(curve, x), rate) }));
  return ebn0At({ ...bound, points }, 1);
}

export const claims: readonly CiClaim[] = [
  {
    experiment: "ci-stages",
    says: "Three stages are enough.",
    ...onGap("Stage 3", "Stage 4", [-Infinity, 0.2], [-Infinity, 0.5]),
    test: "What a fourth stage gains. Holds up to 0.2 dB, in part up to 0.5 dB.",
  },
  {
    experiment: "ci-stages",
    says: "From 9 dB on, CIP(4,16) does better than the bound of a system without chip interleaving.",
    test: "Holds if the curves cross by 9.5 dB, in part by 11 dB.",
    needs: [BOUND],
    judge(curve) {
      const crossing = overtakingDb(curve("Stage 4"), curve(BOUND.label));
      const verdict = verdictOf(crossing, [-Infinity, 9.5], [-Infinity, 11]);
      return { measured: `crossing: ${dbText(crossing)}`, verdict };
    },
  },
  {
    experiment: "ci-patterns",
    says: "CIP keeps the data orthogonal to channels that are not interleaved. L = 2, 4 and 8 leave 8, 12 and 14 codes.",
    test: "Exact correlation of every data symbol of a packet with every pilot symbol.",
    judge() {
      const counts = [2, 4, 8].map(codesOrthogonalToPilot);
      const verdicts = [8, 12, 14].map((said, n) => verdictOf(exactly(counts[n]), [said, said]));
      return { measured: `${counts.join(", ")} codes`, verdict: allOf(...verdicts) };
    },
  },
  {
    experiment: "ci-patterns",
    says: "CIP(4,16) gains 2 dB over no interleaving.",
    ...onGap(NO_INTERLEAVER, DEFAULT_PATTERN, [1.7, Infinity], [1, Infinity]),
  },
  {
    experiment: "ci-patterns",
    says: "CIP(4,16) is 0.3 dB behind perfect interleaving.",
    ...onGap(DEFAULT_PATTERN, "Perfect", [-Infinity, 0.5], [-Infinity, 1]),
  },
  {
    experiment: "ci-patterns",
    says: "Q = 64 gains little over Q = 16.",
    ...onGap(DEFAULT_PATTERN, "CIP(4,64)", [-Infinity, 0.25], [-Infinity, 0.5]),
  },
  {
    experiment: "ci-patterns",
    says: "CIP(8,16) comes close to the conventional bound.",
    test: "For both loads: holds up to 0.5 dB, in part up to 1 dB.",
    needs: [BOUND, aside("CIP(8,16), 14 codes", { L: 8, codes: 14 })],
    judge(curve) {
      const gaps = ["CIP(8,16)", "CIP(8,16), 14 codes"].map((label) =>
        gapDb(curve(label), curve(BOUND.label), TARGET_BER),
      );
      return {
        measured: `${dbText(gaps[0])} short at BER 1e-3 with 10 codes, ${dbText(gaps[1])} with 14`,
        verdict: allOf(...gaps.map((gap) => verdictOf(gap, [-Infinity, 0.5], [-Infinity, 1]))),
      };
    },
  },
  {
    experiment: "ci-patterns",
    says: "CIP(16,16) gains nothing over no interleaving.",
    needs: [aside("CIP(16,16)", { L: 16 })],
    ...onGap(NO_INTERLEAVER, "CIP(16,16)", [-Infinity, 0.2], [-Infinity, 0.5]),
  },
  {
    experiment: "ci-patterns",
    says: "A channel that is not interleaved costs little, since the receiver can cancel it.",
    test: "At a tenth of the data's power. Judged on a known channel, the best case for cancelling: holds up to 0.3 dB, in part up to 0.6 dB.",
    needs: [aside("Known channel", { pilotPower: 0.1 }), aside("Unknown channel", { commonPower: 0.1 })],
    judge(curve) {
      const [cancelled, left] = ["Known channel", "Unknown channel"].map((label) =>
        gapDb(curve(label), curve(DEFAULT_PATTERN), TARGET_BER),
      );
      return {
        measured: `${dbText(cancelled)} at BER 1e-3 if known and cancelled, ${dbText(left)} if left in`,
        verdict: verdictOf(cancelled, [-Infinity, 0.3], [-Infinity, 0.6]),
      };
    },
  },
  {
    experiment: "ci-fixed",
    says: "On some single channels, CIP(4,16) gains a lot even though nothing fades.",
    ...onGap(NO_INTERLEAVER, DEFAULT_PATTERN, [1.5, Infinity], [0.6, Infinity]),
  },
  {
    experiment: "ci-static",
    says: "Without Doppler, CIP(4,16) still gains 0.6 dB.",
    ...onGap(NO_INTERLEAVER, DEFAULT_PATTERN, [0.4, Infinity], [0.1, Infinity]),
  },
];
