import {
  allOf,
  dbText,
  difference,
  gapDb,
  loadAt,
  numberText,
  rateAt,
  rateText,
  ratio,
  verdictOf,
} from "../claims.js";
import type { Estimate } from "../estimate.js";
import type { Claim, Verdict } from "../experiment.js";
import { CONVENTIONAL, csiLabel, INTERLEAVED, PRECODED } from "./experiments.js";
import type { McParameters } from "./parameters.js";

const PERFECT = csiLabel("perfect", 5);
const PER_TAP = csiLabel("tap", 5);

function isBelow(a: Estimate, b: Estimate): Verdict {
  return verdictOf(ratio(a, b), [0, 1]);
}

function ratioText(a: Estimate, b: Estimate): string {
  return numberText(ratio(a, b), "", 2);
}

export const claims: readonly Claim<McParameters>[] = [
  {
    experiment: "dl-antennas",
    says: "Precoding beats conventional MC-CDMA, and by more as antennas are added.",
    test: "Holds if it wins with 3 antennas, and the BER falls from 3 to 5 and from 5 to 7.",
    judge(curve) {
      const [three, five, seven] = [3, 5, 7].map((antennas) => rateAt(curve(PRECODED), antennas));
      const plain = rateAt(curve(CONVENTIONAL), 3);
      return {
        measured: `${rateText(three)}, ${rateText(five)} and ${rateText(seven)} with 3, 5 and 7 antennas; conventional ${rateText(plain)}`,
        verdict: allOf(isBelow(three, plain), isBelow(five, three), isBelow(seven, five)),
      };
    },
  },
  {
    experiment: "dl-antennas",
    says: "More interleavers give a lower BER.",
    test: "Holds if B = 5 is below B = 0 with 3 antennas.",
    judge(curve) {
      const [fixed, switched] = ["B = 0", "B = 5"].map((label) => rateAt(curve(label), 3));
      return {
        measured: `B = 5 has ${ratioText(switched, fixed)} of the errors of B = 0`,
        verdict: isBelow(switched, fixed),
      };
    },
  },
  {
    experiment: "dl-snr",
    says: "Quantising the channel costs a great deal.",
    test: "Holds if per-tap reports cost over 2 dB at BER 1e-2 with B = 5, in part over 1 dB.",
    judge(curve) {
      const cost = gapDb(curve(PER_TAP), curve(PERFECT), 1e-2);
      return { measured: `${dbText(cost)} at 1e-2`, verdict: verdictOf(cost, [2, Infinity], [1, Infinity]) };
    },
  },
  {
    experiment: "dl-snr",
    says: "Quantising each tap is slightly better than quantising each antenna.",
    test: "Holds if it gains up to 2 dB at BER 1e-2 with B = 5, in part if more.",
    judge(curve) {
      const gain = gapDb(curve(csiLabel("antenna", 5)), curve(PER_TAP), 1e-2);
      return { measured: `${dbText(gain)} at 1e-2`, verdict: verdictOf(gain, [0, 2], [0, Infinity]) };
    },
  },
  {
    experiment: "dl-snr",
    says: "With 5 index bits the scheme saves up to 5 dB over precoding alone at BER 1e-2.",
    test: "With per-tap reports: holds from 4.5 dB, in part from 2.5 dB.",
    judge(curve) {
      const gain = gapDb(curve(csiLabel("tap")), curve(PER_TAP), 1e-2);
      const switching = gapDb(curve(csiLabel("tap", 0)), curve(PER_TAP), 1e-2);
      return {
        measured: `${dbText(gain)}, of which switching is ${dbText(switching)}`,
        verdict: verdictOf(gain, [4.5, Infinity], [2.5, Infinity]),
      };
    },
  },
  {
    experiment: "dl-snr",
    says: "With 5 index bits it saves over 3 dB against interleaving without a precoder.",
    test: "With per-tap reports at BER 1e-2: holds from 3 dB, in part from 1.5 dB.",
    judge(curve) {
      const gain = gapDb(curve(INTERLEAVED), curve(PER_TAP), 1e-2);
      const precoding = gapDb(curve(INTERLEAVED), curve(csiLabel("tap", 0)), 1e-2);
      return {
        measured: `${dbText(gain)}, of which the precoder is ${dbText(precoding)}`,
        verdict: verdictOf(gain, [3, Infinity], [1.5, Infinity]),
      };
    },
  },
  {
    experiment: "dl-snr",
    says: "With enough index bits, quantised reports do as well as precoding with perfect CSI.",
    test: "Holds if B = 5 per tap is within 1 dB at BER 1e-2 of that precoder, both without and with an interleaver.",
    judge(curve) {
      const gaps = [csiLabel("perfect"), csiLabel("perfect", 0)].map((label) =>
        gapDb(curve(PER_TAP), curve(label), 1e-2),
      );
      return {
        measured: `${dbText(gaps[0])} short of it; ${dbText(gaps[1])} once it too is interleaved`,
        verdict: allOf(...gaps.map((gap) => verdictOf(gap, [-Infinity, 1]))),
      };
    },
  },
  {
    experiment: "dl-users",
    says: "The scheme carries up to 4 more users at BER 1e-2.",
    test: "B = 5 per tap against interleaving without a precoder: holds from 3.5 more, in part from 1.",
    judge(curve) {
      const [switched, fixed, plain] = [PER_TAP, csiLabel("tap", 0), INTERLEAVED].map((label) =>
        loadAt(curve(label), 1e-2),
      );
      return {
        measured: `${numberText(switched, "users")} against ${numberText(plain)}; B = 0 carries ${numberText(fixed)}`,
        verdict: verdictOf(difference(switched, plain), [3.5, Infinity], [1, Infinity]),
      };
    },
  },
  {
    experiment: "ul-codebooks",
    says: "The MASS codebook beats the random one, which beats block interleavers.",
    test: "Holds if both are so at B = 5, with 1000 candidates.",
    judge(curve) {
      const [mass, random, block] = ["MASS of 1000", "Random", "Block"].map((label) =>
        rateAt(curve(label), 5),
      );
      return {
        measured: `MASS has ${ratioText(mass, random)} and block ${ratioText(block, random)} of the errors of random`,
        verdict: allOf(isBelow(mass, random), isBelow(random, block)),
      };
    },
  },
  {
    experiment: "dl-estimation",
    says: "An estimation error of 0.15 costs next to nothing, and one of 0.25 costs 1.5 dB at BER 1e-3.",
    test: "With B = 4: holds if they cost under 0.75 dB and under 2 dB.",
    judge(curve) {
      const [small, large] = [0.15, 0.25].map((rho) =>
        gapDb(curve(`B = 4, rho ${rho}`), curve("B = 4, rho 0"), 1e-3),
      );
      return {
        measured: `${dbText(small)} and ${dbText(large)}`,
        verdict: allOf(verdictOf(small, [-Infinity, 0.75]), verdictOf(large, [-Infinity, 2])),
      };
    },
  },
  {
    experiment: "ul-snr",
    says: "On the uplink, 5 index bits save up to 3 dB near BER 1e-3.",
    test: "Holds from 2.5 dB, in part from 1 dB.",
    judge(curve) {
      const gain = gapDb(curve(CONVENTIONAL), curve("B = 5"), 1e-3);
      return {
        measured: `${dbText(gain)}, of which switching is ${dbText(gapDb(curve("B = 0"), curve("B = 5"), 1e-3))}`,
        verdict: verdictOf(gain, [2.5, Infinity], [1, Infinity]),
      };
    },
  },
  {
    experiment: "ul-users",
    says: "The uplink carries up to 8 more users near BER 1e-3.",
    test: "B = 5 against conventional: holds from 7 more, in part from 2.",
    judge(curve) {
      const [switched, fixed, plain] = ["B = 5", "B = 0", CONVENTIONAL].map((label) =>
        loadAt(curve(label), 1e-3),
      );
      return {
        measured: `${numberText(switched, "users")} against ${numberText(plain)}; B = 0 carries ${numberText(fixed)}`,
        verdict: verdictOf(difference(switched, plain), [7, Infinity], [2, Infinity]),
      };
    },
  },
  {
    experiment: "feedback-errors",
    says: "The downlink worsens once over 1 % of the feedback is wrong, and loses to conventional MC-CDMA at 20 %.",
    test: "Holds if 5 % is worse than 1 %, and 20 % is worse than conventional.",
    judge(curve) {
      const [few, some, many] = [0.01, 0.05, 0.2].map((share) => rateAt(curve("Down"), share));
      const plain = rateAt(curve("Down, conventional"), 0.2);
      return {
        measured: `${rateText(few)}, ${rateText(some)} and ${rateText(many)} at 1, 5 and 20 %; conventional ${rateText(plain)}`,
        verdict: allOf(isBelow(few, some), isBelow(plain, many)),
      };
    },
  },
  {
    experiment: "feedback-errors",
    says: "The uplink suffers more from feedback errors than the downlink.",
    test: "Holds if going from 0.01 % to 1 % multiplies its BER by more.",
    judge(curve) {
      const [up, down] = ["Up", "Down"].map((label) =>
        ratio(rateAt(curve(label), 0.01), rateAt(curve(label), 1e-4)),
      );
      return {
        measured: `its BER grows ${numberText(up, "times", 0)}, the downlink's ${numberText(down, "times", 2)}`,
        verdict: isBelow(down, up),
      };
    },
  },
];
