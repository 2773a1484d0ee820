import { applySettings } from "../src/common/settings.js";
import type { Arena } from "../src/dsp/arena.js";
import { countBitErrors } from "../src/dsp/bits.js";
import { GaussianNoise } from "../src/dsp/noise.js";
import { Random } from "../src/dsp/random.js";
import { Detector } from "../src/schemes/turbo-pic/detector.js";
import { PicIdealLink } from "../src/schemes/turbo-pic/ideal-link.js";
import { Modulator } from "../src/schemes/turbo-pic/modulator.js";
import {
  formatOf,
  type PicParameters,
  parameterSchema,
  RECEIVER_NAMES,
} from "../src/schemes/turbo-pic/parameters.js";
import type { BenchCase, PreparedCase } from "./case.js";

const SEGMENT_BITS = 64;
const NOISE_POWER = 0.3;
const EBN0_DB = 8;

/** The base station's whole work on a frame: every round combines the antennas anew. */
function prepareDetector(arena: Arena, parameters: PicParameters): PreparedCase {
  const { users, antennas, chipCount } = formatOf(parameters);
  const random = new Random(1);
  const detector = new Detector(arena, parameters, SEGMENT_BITS);
  const { gains } = detector;
  const received = Array.from({ length: antennas }, () => arena.iq(chipCount));
  const messages = Array.from({ length: users }, (_, user) => {
    const modulator = new Modulator(arena, parameters, user);
    random.bits(modulator.bits);
    modulator.modulate(0);
    received.forEach(({ re, im }, antenna) => {
      const gainRe = Math.SQRT1_2 * random.gaussian();
      const gainIm = Math.SQRT1_2 * random.gaussian();
      for (let at = user * antennas + antenna; at < gains.re.length; at += users * antennas) {
        gains.re[at] = gainRe;
        gains.im[at] = gainIm;
      }
      modulator.chips.re.forEach((chip, n) => {
        re[n] += gainRe * chip;
        im[n] += gainIm * chip;
      });
    });
    return modulator.bits;
  });
  const noise = new GaussianNoise(arena, 2);
  for (const samples of received) noise.addTo(samples, 0, chipCount, NOISE_POWER);
  detector.noisePower = NOISE_POWER;
  return {
    run(): number {
      detector.begin(0);
      for (let round = 0; round < detector.maxIterations; round++) {
        detector.combine(received);
        detector.iterate();
      }
      return chipCount;
    },
    verify: (): boolean => messages.every((bits, user) => countBitErrors(bits, detector.bits[user]) === 0),
  };
}

/** Right means a BER within a factor of 4 of `ber`, which a few hundred blocks can tell. */
function prepareSweep(arena: Arena, parameters: PicParameters, ber: number): PreparedCase {
  const link = new PicIdealLink(arena, parameters, { seed: 1 });
  const frameBits = parameters.users * parameters.infoBits;
  const lastRound = link.bitErrors.subarray(-parameters.users);
  let trials = 0;
  let errors = 0;
  return {
    run(): number {
      link.runTrial(trials++, EBN0_DB);
      errors += lastRound.reduce((sum, count) => sum + count);
      return frameBits;
    },
    verify: (): boolean => Math.abs(Math.log(errors / (trials * frameBits) / ber)) < Math.log(4),
  };
}

const OVERLOAD = { receiver: "wl-turbo", users: 64, spreading: 5, rhoMax: 1, iterations: 5 };

export const cases: readonly BenchCase[] = [
  ...RECEIVER_NAMES.map((receiver) => ({
    name: `turbo-pic: ${receiver}, 8 users from 4 antennas`,
    unit: "chip",
    prepare: (arena: Arena): PreparedCase =>
      prepareDetector(arena, applySettings(parameterSchema, { receiver })),
  })),
  {
    name: "turbo-pic: sweep, the defaults",
    unit: "bit",
    prepare: (arena) => prepareSweep(arena, applySettings(parameterSchema, {}), 1.1e-3),
  },
  {
    name: "turbo-pic: sweep, wl-turbo, 64 users",
    unit: "bit",
    prepare: (arena) => prepareSweep(arena, applySettings(parameterSchema, OVERLOAD), 1.4e-3),
  },
];
