import type { Arena } from "../src/dsp/arena.js";
import { countBitErrors } from "../src/dsp/bits.js";
import { Random } from "../src/dsp/random.js";
import { IdealChannel } from "../src/schemes/switched-mccdma/ideal-channel.js";
import { IdealDownlink } from "../src/schemes/switched-mccdma/ideal-downlink.js";
import { IdealFeedback } from "../src/schemes/switched-mccdma/ideal-feedback.js";
import { IdealUplink } from "../src/schemes/switched-mccdma/ideal-uplink.js";
import {
  type McParameters,
  parameterSchema,
  SUBCARRIERS,
} from "../src/schemes/switched-mccdma/parameters.js";
import { Tables } from "../src/schemes/switched-mccdma/tables.js";
import type { BenchCase, PreparedCase } from "./case.js";

const NOISE_POWER = 0.01;
const LIVE: Partial<McParameters> = {
  users: 4,
  receiver: "wlmmse",
  interleaver: "combRandom",
  indexBits: 5,
  select: "minBer",
  fec: "conv12",
  packetSymbols: 32,
};
/** Two paths, moving fast enough that the filters are computed anew every 4 symbols. */
const MULTIPATH = {
  paths: [0.8, 0.2].map((power, l) => ({ delaySeconds: l * 1e-6, power, steadyShare: 0, phaseRad: 0 })),
  dopplerHz: 18,
};
const SETUPS: Record<string, Partial<McParameters>> = {
  "down, 3 antennas": {
    antennas: 3,
    csi: "tap",
    normBits: 3,
    phaseBits: 3,
    precoder: "mrt",
    powerNorm: "user",
  },
  "up, 2 antennas": { link: "up", antennas: 2 },
  "up, mixed indices": { link: "up", antennas: 2, feedbackBer: 0.1, protect: "crc" },
};

/** A frame at every end: reports, selection, modulation and detection. The channel's product is timed too. */
function prepare(arena: Arena, keys: Partial<McParameters>): PreparedCase {
  const parameters = parameterSchema.parse({ ...LIVE, ...keys });
  const channel = new IdealChannel(arena, parameters, MULTIPATH);
  const parts = { tables: new Tables(arena, parameters), channel, feedback: new IdealFeedback(parameters) };
  const link = new (parameters.link === "up" ? IdealUplink : IdealDownlink)(arena, parameters, parts);
  const random = new Random(1);
  for (const bits of link.sent) random.bits(bits);
  channel.draw(1, NOISE_POWER);
  let frameNumber = 0;
  return {
    run(): number {
      link.send(frameNumber++);
      link.detect();
      return parameters.packetSymbols * SUBCARRIERS;
    },
    verify: (): boolean => link.sent.every((bits, user) => countBitErrors(bits, link.decided[user]) === 0),
  };
}

export const cases: readonly BenchCase[] = Object.entries(SETUPS).map(([name, keys]) => ({
  name: `switched-mccdma: 4 users ${name}`,
  unit: "chip",
  prepare: (arena: Arena): PreparedCase => prepare(arena, keys),
}));
