import { allOf, dbText, ebn0At, gapDb, numberText, rateAt, rateText, ratio, verdictOf } from "../claims.js";
import type { Claim, Curve } from "../experiment.js";
import { ALONE, curveOf, usersLabel } from "./experiments.js";
import type { OfdmParameters } from "./parameters.js";

const TARGET_BER = 1e-4;
/** Where the noise no longer matters. */
const NOISELESS_DB = 40;

function at(ebn0Db: number, curve: Curve<OfdmParameters>): Curve<OfdmParameters> {
  return { ...curve, axis: { kind: "ebn0", values: [ebn0Db] }, floor: 1e-9 };
}

export const CLAIMS: readonly Claim<OfdmParameters>[] = [
  {
    experiment: "sud-load",
    says: "The matched filter has an error floor at 16 users.",
    test: "Errors remain at 40 dB: the BER is above 1e-8.",
    needs: [at(NOISELESS_DB, curveOf("16 users, no noise", { receiver: "sud", users: 16 }, 5e7))],
    judge(curve) {
      const floor = rateAt(curve("16 users, no noise"), NOISELESS_DB);
      return {
        measured: `${rateText(rateAt(curve(usersLabel(16)), 10))} at 10 dB, and ${rateText(floor)} at 40 dB`,
        verdict: verdictOf(floor, [1e-8, 1]),
      };
    },
  },
  {
    experiment: "sud-load",
    says: "The matched filter cannot reach a BER of 1e-4 with 32 users.",
    test: "The BER at 40 dB is above 1e-4.",
    needs: [at(NOISELESS_DB, curveOf("32 users, no noise", { receiver: "sud", users: 32 }))],
    judge(curve) {
      const floor = rateAt(curve("32 users, no noise"), NOISELESS_DB);
      return { measured: `${rateText(floor)} at 40 dB`, verdict: verdictOf(floor, [TARGET_BER, 1]) };
    },
  },
  {
    experiment: "sud-load",
    says: "One user has a BER near 0.2 at 0 dB.",
    test: "Holds from 0.15 to 0.25.",
    judge(curve) {
      const rate = rateAt(curve(ALONE), 0);
      return { measured: rateText(rate), verdict: verdictOf(rate, [0.15, 0.25]) };
    },
  },
  {
    experiment: "linear-csi",
    says: "With 16 users MMSE beats zero forcing by more than 1 dB.",
    test: "With CSI, the gap at BER 1e-4 is above 1 dB.",
    judge(curve) {
      const gap = gapDb(curve("zf, CSI"), curve("mmse, CSI"), TARGET_BER);
      return { measured: dbText(gap), verdict: verdictOf(gap, [1, Infinity]) };
    },
  },
  {
    experiment: "linear-csi",
    says: "Channel state is worth about 2 dB to zero forcing.",
    test: "At BER 1e-4 it holds from 1.2 to 2.8 dB, and in part from 0.5 dB.",
    judge(curve) {
      const gain = gapDb(curve("zf, no CSI"), curve("zf, CSI"), TARGET_BER);
      return { measured: dbText(gain), verdict: verdictOf(gain, [1.2, 2.8], [0.5, Infinity]) };
    },
  },
  {
    experiment: "linear-csi",
    says: "Channel state is worth up to 0.5 dB to MMSE.",
    test: "The gain at BER 1e-4 lies between 0 and 0.5 dB.",
    judge(curve) {
      const gain = gapDb(curve("mmse, no CSI"), curve("mmse, CSI"), TARGET_BER);
      return { measured: dbText(gain), verdict: verdictOf(gain, [0, 0.5]) };
    },
  },
  {
    experiment: "mmse-load",
    says: "With 64 users MMSE beats the matched filter, but stays far from one user.",
    test: "At 12 dB it makes under half as many errors, yet is above 1e-4, which one user reaches below 5 dB.",
    judge(curve) {
      const mmse = rateAt(curve(usersLabel(64)), 12);
      const sud = rateAt(curve("sud, 64 users"), 12);
      const alone = ebn0At(curve(ALONE), TARGET_BER);
      return {
        measured: `${rateText(mmse)} against ${rateText(sud)} at 12 dB; one user needs ${dbText(alone)}`,
        verdict: allOf(
          verdictOf(ratio(mmse, sud), [0, 0.5]),
          verdictOf(mmse, [TARGET_BER, 1]),
          verdictOf(alone, [0, 5]),
        ),
      };
    },
  },
  {
    experiment: "pic-load",
    says: "Cancellation matches one user up to 32 users.",
    test: "32 users need at most 0.4 dB more than one for BER 1e-4.",
    judge(curve) {
      const loss = gapDb(curve(usersLabel(32)), curve(ALONE), TARGET_BER);
      return { measured: dbText(loss), verdict: verdictOf(loss, [-Infinity, 0.4]) };
    },
  },
  {
    experiment: "pic-load",
    says: "Cancellation alone fails at 64 users.",
    test: "The BER at 8 dB is above 1e-2; in part if that is so for only one of the two LLR scales.",
    needs: [
      { ...at(8, curveOf("residual", { receiver: "pic", users: 64, variance: "residual" })), floor: 1e-4 },
    ],
    judge(curve) {
      const noise = rateAt(curve(usersLabel(64)), 8);
      const residual = rateAt(curve("residual"), 8);
      return {
        measured: `${rateText(noise)} with variance=noise, and ${rateText(residual)} with variance=residual`,
        verdict: allOf(verdictOf(noise, [1e-2, 1]), verdictOf(residual, [1e-2, 1])),
      };
    },
  },
  {
    experiment: "full-load",
    says: "With 64 users, MMSE followed by cancellation matches one user at a BER of 1e-5.",
    test: "At 5 dB, where one user is near that rate, it makes under 3 times as many errors, which is about 0.4 dB.",
    needs: [
      at(5, curveOf("mmse-pic at 5 dB", { receiver: "mmse-pic", users: 64 }, 1.2e7)),
      at(5, curveOf("1 user at 5 dB", { receiver: "sud", users: 1 }, 2e7)),
    ],
    judge(curve) {
      const loaded = rateAt(curve("mmse-pic at 5 dB"), 5);
      const alone = rateAt(curve("1 user at 5 dB"), 5);
      const factor = ratio(loaded, alone);
      return {
        measured: `${rateText(loaded)} against ${rateText(alone)}: ${numberText(factor, "times", 2)}`,
        verdict: verdictOf(factor, [0, 3]),
      };
    },
  },
];
