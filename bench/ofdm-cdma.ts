import type { Arena } from "../src/dsp/arena.js";
import { countBitErrors } from "../src/dsp/bits.js";
import { GaussianNoise } from "../src/dsp/noise.js";
import { Random } from "../src/dsp/random.js";
import { Detector } from "../src/schemes/ofdm-cdma/detector.js";
import { UplinkFading } from "../src/schemes/ofdm-cdma/fading.js";
import { OfdmIdealLink } from "../src/schemes/ofdm-cdma/ideal-link.js";
import { Modulator } from "../src/schemes/ofdm-cdma/modulator.js";
import { type OfdmParameters, parameterSchema } from "../src/schemes/ofdm-cdma/parameters.js";
import type { BenchCase, PreparedCase } from "./case.js";

const NOISE_POWER = 0.1;
const FRAME_NUMBER = 1;
/** Each with an Eb/N0 in dB at which its BER is well under `MOST_BER`. */
const TRIALS: readonly [OfdmParameters["receiver"], number, number][] = [
  ["sud", 1, 8],
  ["mmse", 32, 8],
  ["pic", 32, 5],
  ["mmse-pic", 64, 5],
  ["wl-turbo", 96, 6],
];
const MOST_BER = 5e-3;

/** A frame of 16 terminals on a slow channel. The detector makes all its passes, as if no CRC had passed. */
function prepareUplink(arena: Arena, job: "modulators" | "detector"): PreparedCase {
  const parameters = parameterSchema.parse({ receiver: "pic", variance: "residual", fading: "block" });
  const modulators = Array.from(
    { length: parameters.users },
    (_, user) => new Modulator(arena, parameters, user),
  );
  const detector = new Detector(arena, parameters);
  const fading = new UplinkFading(arena, parameters);
  const cells = modulators[0].grid.re.length;
  const received = arena.iq(cells);
  fading.draw(1);
  fading.known.noisePower = NOISE_POWER;
  for (const { bits, user } of modulators) new Random(user).bits(bits);
  const modulate = (): void => {
    for (const modulator of modulators) modulator.modulate(FRAME_NUMBER);
  };
  const send = (): void => {
    for (const { user, grid } of modulators) fading.superpose(user, grid.re, received);
    new GaussianNoise(arena, 2).addTo(received, 0, cells, NOISE_POWER);
  };
  const detect = (): void => {
    detector.begin(FRAME_NUMBER);
    for (let pass = 0; pass < detector.maxIterations; pass++) detector.iterate(received, fading.known);
  };
  if (job === "detector") {
    modulate();
    send();
  }
  return {
    run(): number {
      (job === "detector" ? detect : modulate)();
      return cells;
    },
    verify(): boolean {
      if (job === "modulators") {
        send();
        detect();
      }
      return modulators.every(({ bits, user }) => countBitErrors(bits, detector.bits[user]) === 0);
    },
  };
}

function prepareTrials(arena: Arena, parameters: OfdmParameters, ebn0Db: number): PreparedCase {
  const link = new OfdmIdealLink(arena, parameters, { seed: 1 });
  const { users, infoBits } = parameters;
  let trials = 0;
  let errors = 0;
  return {
    run(): number {
      link.runTrial(trials++, ebn0Db);
      for (let user = 1; user <= users; user++) errors += link.bitErrors[link.bitErrors.length - user];
      return users * infoBits;
    },
    verify: (): boolean => errors < MOST_BER * trials * users * infoBits,
  };
}

export const cases: readonly BenchCase[] = [
  ...(["modulators", "detector"] as const).map((job) => ({
    name: `ofdm-cdma: ${job}, 16 users, pic`,
    unit: "cell",
    prepare: (arena: Arena): PreparedCase => prepareUplink(arena, job),
  })),
  ...TRIALS.map(([receiver, users, ebn0Db]) => ({
    name: `ofdm-cdma: ideal trial, ${receiver}, users=${users}`,
    unit: "bit",
    prepare: (arena: Arena): PreparedCase =>
      prepareTrials(arena, parameterSchema.parse({ receiver, users }), ebn0Db),
  })),
];
