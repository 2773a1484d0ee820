import { afterEach } from "vitest";
import { applySettings } from "../../../src/common/settings.js";
import { Arena } from "../../../src/dsp/arena.js";
import { GaussianNoise } from "../../../src/dsp/noise.js";
import { Random } from "../../../src/dsp/random.js";
import { Detector } from "../../../src/schemes/turbo-pic/detector.js";
import { Modulator } from "../../../src/schemes/turbo-pic/modulator.js";
import { formatOf, parameterSchema } from "../../../src/schemes/turbo-pic/parameters.js";

export const arena = new Arena();
afterEach(() => arena.release());

export function parametersOf(settings: Record<string, unknown> = {}) {
  return applySettings(parameterSchema, settings);
}

interface Air {
  noisePower: number;
  segmentBits?: number;
  seed?: number;
  absent?: number[];
}

/** One frame sent chip by chip over gains drawn for each segment, and a detector that has begun on it. */
export function sendFrame(
  settings: Record<string, unknown>,
  { noisePower, segmentBits = 1e4, seed = 1, absent = [] }: Air,
) {
  const parameters = parametersOf(settings);
  const { users, antennas, spreading, chipCount } = formatOf(parameters);
  const random = new Random(seed);
  const noise = new GaussianNoise(arena, seed + 1e6);
  const detector = new Detector(arena, parameters, segmentBits);
  const { gains } = detector;
  noise.addTo(gains, 0, gains.re.length, 1);
  const received = Array.from({ length: antennas }, () => arena.iq(chipCount));
  const modulators = Array.from({ length: users }, (_, user) => new Modulator(arena, parameters, user));
  for (const [user, modulator] of modulators.entries()) {
    random.bits(modulator.bits);
    modulator.modulate(seed);
    detector.present[user] = Number(!absent.includes(user));
    if (absent.includes(user)) continue;
    for (const [antenna, { re, im }] of received.entries())
      for (let n = 0; n < chipCount; n++) {
        const at = (Math.floor(n / spreading / segmentBits) * users + user) * antennas + antenna;
        re[n] += gains.re[at] * modulator.chips.re[n];
        im[n] += gains.im[at] * modulator.chips.re[n];
      }
  }
  for (const samples of received) noise.addTo(samples, 0, chipCount, noisePower);
  detector.noisePower = noisePower;
  detector.begin(seed);
  detector.combine(received);
  const errors = () =>
    modulators.map(({ bits }, user) => bits.filter((bit, n) => bit !== detector.bits[user][n]).length);
  return { parameters, detector, modulators, received, errors };
}

export function sum(values: Iterable<number>) {
  return [...values].reduce((total, value) => total + value, 0);
}
