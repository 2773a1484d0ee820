import { allOf, dbText, ebn0At, gapDb, rateAt, rateText, verdictOf } from "../claims.js";
import type { Bounds } from "../estimate.js";
import type { Claim, Finding, MeasuredCurve } from "../experiment.js";
import { steadyBudget, usersLabel } from "./experiments.js";
import type { SmrcmParameters } from "./parameters.js";

type SmrcmClaim = Claim<SmrcmParameters>;
type Curves = (label: string) => MeasuredCurve;

/** The rates at which gaps are read. */
const STEADY_BER = 1e-4;
const FADING_BER = 1e-3;
const MARGIN_DB = 0.4;
const MARGIN_FACTOR = 1.5;
const EACH_FIGURE = `Each figure holds within ${MARGIN_DB} dB; in part if only some do.`;
const SERIAL = ", serial";

function nearDb(claimedDb: number): Bounds {
  return [claimedDb - MARGIN_DB, claimedDb + MARGIN_DB];
}

function nearRate(claimed: number): Bounds {
  return [claimed / MARGIN_FACTOR, claimed * MARGIN_FACTOR];
}

function together(findings: readonly Finding[], separator: string, suffix = ""): Finding {
  return {
    measured: findings.map(({ measured }) => measured).join(separator) + suffix,
    verdict: allOf(...findings.map(({ verdict }) => verdict)),
  };
}

/** What more users need over one, against the paper's cost for each number of users. */
function userCosts(curve: Curves, claimedDb: Record<number, number>, ber: number, variant = ""): Finding {
  const findings = Object.entries(claimedDb).map(([users, claimed]) => {
    const label = usersLabel(Number(users)) + variant;
    const cost = gapDb(curve(label), curve(usersLabel(1)), ber);
    return { measured: `${label}: ${dbText(cost)}`, verdict: verdictOf(cost, nearDb(claimed)) };
  });
  return together(findings, "; ", ` at BER ${ber.toExponential()}`);
}

function modeGap(better: string, worse: string, claimedDb: number): SmrcmClaim {
  return {
    experiment: "smrcm-schemes",
    says: `${better} needs ${claimedDb} dB less than ${worse}.`,
    test: `Holds within ${MARGIN_DB} dB; in part if only the order is right.`,
    judge(curve) {
      const gap = gapDb(curve(worse), curve(better), STEADY_BER);
      const holds = nearDb(claimedDb);
      return {
        measured: `${dbText(gap)} less at BER 1e-4`,
        verdict: verdictOf(gap, holds, [Math.min(0, holds[0]), Infinity]),
      };
    },
  };
}

export const claims: readonly SmrcmClaim[] = [
  {
    experiment: "smrcm-users",
    says: "At spreading 16, two, four and eight users cost 0.1, 0.2 and 2.3 dB.",
    test: `${EACH_FIGURE} The paper names no schedule, so both are run.`,
    needs: [2, 4, 8].map((users) => ({
      label: usersLabel(users) + SERIAL,
      set: { users, schedule: "serial" },
      budget: steadyBudget(users),
    })),
    judge: (curve) =>
      together(
        ["", SERIAL].map((variant) => userCosts(curve, { 2: 0.1, 4: 0.2, 8: 2.3 }, STEADY_BER, variant)),
        ". ",
      ),
  },
  {
    experiment: "smrcm-schemes",
    says: "The high-priority layer is better protected than the low-priority one.",
    test: "Holds if it reaches BER 1e-3 at least 1 dB earlier; in part if earlier at all.",
    needs: ["high", "low"].map((layer) => ({ label: layer, set: { mode: "smrcm" }, layer })),
    judge(curve) {
      const [high, low] = ["high", "low"].map((layer) => dbText(ebn0At(curve(layer), 1e-3)));
      return {
        measured: `BER 1e-3 at ${high} (high) and ${low} (low)`,
        verdict: verdictOf(gapDb(curve("low"), curve("high"), 1e-3), [1, Infinity], [0, Infinity]),
      };
    },
  },
  modeGap("smrcm", "usm", 2.4),
  {
    experiment: "smrcm-schemes",
    says: "uep lies 0.2 dB from usm.",
    test: `Holds if the two are at most ${(0.2 + MARGIN_DB).toFixed(1)} dB apart, either way.`,
    judge(curve) {
      const gap = gapDb(curve("uep"), curve("usm"), STEADY_BER);
      return {
        measured: `uep needs ${dbText(gap)} more at BER 1e-4`,
        verdict: verdictOf(gap, [-0.2 - MARGIN_DB, 0.2 + MARGIN_DB]),
      };
    },
  },
  modeGap("smrcm", "uep", 0.2),
  modeGap("eep", "smrcm", 0.2),
  {
    experiment: "smrcm-iterations",
    says: "One iteration gives BER 2.4e-3 at 8 dB.",
    test: `Holds within a factor of ${MARGIN_FACTOR}.`,
    judge(curve) {
      const rate = rateAt(curve("iteration 1"), 8);
      return { measured: `${rateText(rate)} at 8 dB`, verdict: verdictOf(rate, nearRate(2.4e-3)) };
    },
  },
  {
    experiment: "smrcm-iterations",
    says: "Two and three iterations need 5.8 and 5.9 dB.",
    test: EACH_FIGURE,
    judge(curve) {
      const findings = Object.entries({ "iteration 2": 5.8, "iteration 3": 5.9 }).map(
        ([label, claimedDb]) => {
          const needed = ebn0At(curve(label), STEADY_BER);
          return { measured: dbText(needed), verdict: verdictOf(needed, nearDb(claimedDb)) };
        },
      );
      return together(findings, " and ", " for BER 1e-4");
    },
  },
  {
    experiment: "smrcm-fading",
    says: "In fading, two and four users cost 0.9 and 2.8 dB.",
    test: EACH_FIGURE,
    judge: (curve) => userCosts(curve, { 2: 0.9, 4: 2.8 }, FADING_BER),
  },
  {
    experiment: "smrcm-hpa",
    says: "With the amplifier, two and four users cost 0.7 to 0.8 and 2.6 dB.",
    test: `${EACH_FIGURE} The paper gives no drive level; this is at iboDb=0.`,
    judge: (curve) => userCosts(curve, { 2: 0.75, 4: 2.6 }, STEADY_BER),
  },
  {
    experiment: "smrcm-hpa-fading",
    says: "With the amplifier and fading, two users cost 4 dB.",
    test: `Holds within ${MARGIN_DB} dB.`,
    judge: (curve) => userCosts(curve, { 2: 4 }, FADING_BER),
  },
  {
    experiment: "smrcm-hpa-fading",
    says: "With the amplifier and fading, four users have BER 3.2e-4 at 14 dB.",
    test:
      "The paper gives no chip rate, which sets how many fades a frame spans, so two are run. Holds if both " +
      `are within a factor of ${MARGIN_FACTOR}, and does not if both miss on the same side; otherwise no run can decide it.`,
    needs: [
      { label: "slow chips", set: { chipRate: 1.2288e6 }, axis: { kind: "ebn0", values: [14] }, floor: 1e-6 },
    ],
    judge(curve) {
      const rates = [usersLabel(4), "slow chips"].map((label) => rateAt(curve(label), 14));
      const [least, most] = nearRate(3.2e-4);
      const holds = rates.every(({ low, high }) => low >= least && high <= most);
      const misses = rates.every(({ low }) => low > most) || rates.every(({ high }) => high < least);
      return {
        measured: `${rateText(rates[0])} at 3.84 Mchip/s; ${rateText(rates[1])} at 1.2288 Mchip/s`,
        verdict: holds ? "holds" : misses ? "does not hold" : "undecided",
      };
    },
  },
];
