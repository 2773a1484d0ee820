import { allOf, dbText, ebn0At, gapDb, numberText, rateAt, rateText, ratio, verdictOf } from "../claims.js";
import type { Estimate } from "../estimate.js";
import type { Claim, Curve, MeasuredCurve } from "../experiment.js";
import { BOUND, budgetFor, pairedBudget, RETUNED, RETUNED_SETTINGS, roundLabel } from "./experiments.js";
import type { PicParameters } from "./parameters.js";

const TARGET_BER = 1e-3;
const EQUAL = "equal correlations";
const ONCE = roundLabel(1);
const THRICE = roundLabel(3);

/** The paper's other reading: every pair of codes correlates by 0.6, which 5 real chips cannot do. */
function equallyCorrelated(label: string, set: Partial<PicParameters>): Curve<PicParameters> {
  return { label, set: { ...set, codes: "equal", tanh: "exact" }, budget: pairedBudget(300) };
}

function onSameFrames(receiver: "tpic" | "mwpic"): Curve<PicParameters>[] {
  const run = { set: { receiver }, axis: { kind: "ebn0", values: [8] }, budget: pairedBudget(1500) } as const;
  return [
    { ...run, label: `${receiver} bits`, iteration: 1 },
    { ...run, label: `${receiver} blocks`, iteration: 1, metric: "bler" },
    { ...run, label: `${receiver} later` },
  ];
}

function ratioAt(curve: MeasuredCurve, reference: MeasuredCurve, x: number): Estimate {
  return ratio(rateAt(curve, x), rateAt(reference, x));
}

function timesText(factor: Estimate): string {
  return numberText(factor, "times", 2);
}

export const CLAIMS: readonly Claim<PicParameters>[] = [
  {
    experiment: "su-channels",
    says: "Fast fading is close to AWGN, and block fading is far worse.",
    test: "At BER 1e-3, fast fading costs under 1 dB and block fading over 3 dB.",
    judge(curve) {
      const fast = gapDb(curve("fast fading"), curve("AWGN"), TARGET_BER);
      const block = gapDb(curve("block fading"), curve("AWGN"), TARGET_BER);
      return {
        measured: `AWGN needs ${dbText(ebn0At(curve("AWGN"), TARGET_BER))}; fast fading costs ${dbText(fast)}, block fading ${dbText(block)}`,
        verdict: allOf(verdictOf(fast, [-Infinity, 1]), verdictOf(block, [3, Infinity])),
      };
    },
  },
  {
    experiment: "su-iterations",
    says: "Three turbo iterations gain under 1 dB over one, and further ones gain nothing.",
    test: "At BER 1e-3, 3 iterations gain under 1 dB and 8 add under 0.3 dB.",
    judge(curve) {
      const early = gapDb(curve(ONCE), curve(THRICE), TARGET_BER);
      const late = gapDb(curve(THRICE), curve(roundLabel(8)), TARGET_BER);
      return {
        measured: `3 iterations gain ${dbText(early)}, and 8 add ${dbText(late)}`,
        verdict: allOf(verdictOf(early, [0, 1]), verdictOf(late, [-Infinity, 0.3])),
      };
    },
  },
  {
    experiment: "su-iterations",
    says: "One user needs 9 dB for BER 1e-3.",
    test: "Holds if one iteration needs 8.25 to 9.75 dB.",
    judge(curve) {
      const once = ebn0At(curve(ONCE), TARGET_BER);
      return {
        measured: `${dbText(once)} with 1 iteration, ${dbText(ebn0At(curve(THRICE), TARGET_BER))} with 3`,
        verdict: verdictOf(once, [8.25, 9.75]),
      };
    },
  },
  {
    experiment: "conventional-floor",
    says: "With 8 users the conventional receiver has an error floor.",
    test: "Holds if the BER at 20 dB is over a quarter of that at 14 dB; noise alone would leave 1/250.",
    judge(curve) {
      const [before, after] = [14, 20].map((ebn0Db) => rateAt(curve("8 users"), ebn0Db));
      return {
        measured: `${rateText(before)} at 14 dB, ${rateText(after)} at 20 dB`,
        verdict: verdictOf(ratio(after, before), [0.25, Infinity]),
      };
    },
  },
  {
    experiment: "tpic-ber",
    says: "Two rounds bring tpic within 1 dB of the single-user bound.",
    test: "Holds if the gap at BER 1e-3 is under 1 dB after 2 rounds.",
    judge(curve) {
      const [first, second] = [1, 2].map((round) =>
        gapDb(curve(roundLabel(round)), curve(BOUND), TARGET_BER),
      );
      return {
        measured: `${dbText(first)} from the bound after 1 round, ${dbText(second)} after 2`,
        verdict: verdictOf(second, [-Infinity, 1]),
      };
    },
  },
  {
    experiment: "mwpic-ber",
    says: "mwpic reaches the single-user bound in one round.",
    test: "At BER 1e-3, the first round is within 0.4 dB of one user after 1 iteration, and of one user after 3.",
    needs: [
      {
        label: "one user, once",
        set: { receiver: "conventional", users: 1 },
        iteration: 1,
        budget: budgetFor(1, 8000),
      },
    ],
    judge(curve) {
      const [once, thrice] = ["one user, once", BOUND].map((bound) =>
        gapDb(curve(ONCE), curve(bound), TARGET_BER),
      );
      return {
        measured: `${dbText(once)} from the bound of 1 iteration, ${dbText(thrice)} from that of 3`,
        verdict: allOf(verdictOf(once, [-Infinity, 0.4]), verdictOf(thrice, [-Infinity, 0.4])),
      };
    },
  },
  {
    experiment: "mwpic-ber",
    says: "mwpic has fewer bit and block errors than tpic.",
    test: "On the same frames at 8 dB, after 1 round: holds below 0.8 times tpic's rates, in part below 1.",
    needs: [...onSameFrames("tpic"), ...onSameFrames("mwpic")],
    judge(curve) {
      const [bits, blocks, later] = ["bits", "blocks", "later"].map((what) =>
        ratioAt(curve(`mwpic ${what}`), curve(`tpic ${what}`), 8),
      );
      return {
        measured: `${timesText(bits)} the bit errors and ${timesText(blocks)} the block errors after 1 round; ${timesText(later)} the bit errors after 3`,
        verdict: allOf(...[bits, blocks].map((share) => verdictOf(share, [0, 0.8], [0, 1]))),
      };
    },
  },
  {
    experiment: "overload",
    says: "The interference of 12 users on 5 chips can be cancelled almost fully.",
    test: "Holds if 5 rounds of tpic leave under twice the single-user BER.",
    needs: [{ label: "conventional", set: { receiver: "conventional" }, budget: pairedBudget(40) }],
    judge(curve) {
      const [tpic, bound, conventional] = ["tpic", BOUND, "conventional"].map((label) =>
        rateAt(curve(label), 5),
      );
      return {
        measured: `tpic ${rateText(tpic)}, one user ${rateText(bound)}, conventional ${rateText(conventional)}`,
        verdict: verdictOf(ratio(tpic, bound), [0, 2]),
      };
    },
  },
  {
    experiment: "overload",
    says: "At that load tpic needs 5 rounds.",
    test: "Holds if both 1 and 3 rounds leave over 1.5 times the errors of 5, in part if only 1 does.",
    needs: [equallyCorrelated(EQUAL, { receiver: "tpic" })],
    judge(curve) {
      const [first, third] = [1, 3].map((round) =>
        ratio(rateAt(curve("tpic"), round), rateAt(curve("tpic"), 5)),
      );
      return {
        measured: `1 round leaves ${timesText(first)} the errors of 5, and 3 rounds ${timesText(third)}; with ${EQUAL}, ${rateText(rateAt(curve(EQUAL), 5))} after 5`,
        verdict: allOf(verdictOf(first, [1.5, Infinity]), verdictOf(third, [1.5, Infinity])),
      };
    },
  },
  {
    experiment: "overload",
    says: "At that load mwpic with its usual weights stalls far from the bound.",
    test: "Holds if 5 rounds leave over twice the single-user BER.",
    needs: [equallyCorrelated("mwpic, equal", { receiver: "mwpic" })],
    judge(curve) {
      const excess = ratioAt(curve("mwpic"), curve(BOUND), 5);
      return {
        measured: `${timesText(excess)} the single-user BER; with ${EQUAL}, ${rateText(rateAt(curve("mwpic, equal"), 5))}`,
        verdict: verdictOf(excess, [2, Infinity]),
      };
    },
  },
  {
    experiment: "overload-retuned",
    says: "At that load the retuned mwpic beats tpic.",
    test: "Holds if it has under 0.8 times tpic's errors after both 1 and 5 rounds, in part after either.",
    needs: [
      equallyCorrelated("retuned, equal", RETUNED_SETTINGS),
      equallyCorrelated("tpic, equal", { receiver: "tpic" }),
    ],
    judge(curve) {
      const [first, fifth] = [1, 5].map((round) => ratioAt(curve(RETUNED), curve("tpic"), round));
      const equal = ratioAt(curve("retuned, equal"), curve("tpic, equal"), 5);
      return {
        measured: `${timesText(first)} tpic's errors after 1 round, ${timesText(fifth)} after 5; with ${EQUAL}, ${timesText(equal)} after 5`,
        verdict: allOf(verdictOf(first, [0, 0.8]), verdictOf(fifth, [0, 0.8])),
      };
    },
  },
];
