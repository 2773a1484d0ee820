import { Emulator, type EmulatorStation } from "../src/channel/emulator.js";
import { type EmulatorSettings, emulatorSchema } from "../src/channel/settings.js";
import { dbFromPower } from "../src/common/units.js";
import type { Iq } from "../src/dsp/arena.js";
import { Oscillator } from "../src/dsp/oscillator.js";
import { energyOf } from "../src/dsp/vector.js";
import { MOBILE } from "./air.js";
import type { BenchCase } from "./case.js";

const BLOCK_SAMPLES = 8192;
const SIGNAL = { sampleRateHz: 7.68e6, chipRateHz: 3.84e6, signalPower: 1, maxBlockSamples: BLOCK_SAMPLES };
const ONE: readonly EmulatorStation[] = [{ antennas: 1 }];

/** Counts the samples of one output antenna. Each input is a tone, so the right output power is known. */
function streaming(name: string, values: Partial<EmulatorSettings>, inputs = ONE, outputs = ONE): BenchCase {
  return {
    name: `emulator ${name}`,
    unit: "sample",
    prepare(arena) {
      const settings = emulatorSchema.parse(values);
      const emulator = new Emulator(arena, { ...SIGNAL, settings, seed: 1, inputs, outputs });
      const sent = [arena.iq(BLOCK_SAMPLES)];
      sent[0].re.fill(1);
      new Oscillator(1 / 8).mix(sent[0], 0, sent[0], 0, BLOCK_SAMPLES);
      const received: Iq[] = Array.from({ length: outputs[0].antennas }, () => arena.iq(2 * BLOCK_SAMPLES));
      const run = (): number => {
        for (let input = 0; input < inputs.length; input++) emulator.write(input, sent, BLOCK_SAMPLES);
        return emulator.read(0, received, 2 * BLOCK_SAMPLES);
      };
      const verify = (): boolean => {
        let energy = 0;
        let samples = 0;
        for (let block = 0; block < 1000; block++) {
          const count = run();
          energy += energyOf(received[0], 0, count);
          samples += count;
        }
        return Math.abs(dbFromPower(energy / samples / inputs.length)) < 1.5;
      };
      return { run, verify };
    },
  };
}

const restarting: BenchCase = {
  name: "emulator reset and one block, veha",
  unit: "sample",
  prepare(arena) {
    const emulator = new Emulator(arena, { ...SIGNAL, settings: emulatorSchema.parse(MOBILE), seed: 0 });
    const block = [arena.iq(BLOCK_SAMPLES)];
    const received = [arena.iq(BLOCK_SAMPLES)];
    let seed = 0;
    let count = 0;
    return {
      run(): number {
        emulator.reset(++seed);
        emulator.write(0, block, BLOCK_SAMPLES);
        count = emulator.read(0, received, BLOCK_SAMPLES);
        return count;
      },
      verify: () => Math.abs(energyOf(received[0], 0, count) / count / 0.02 - 1) < 0.1,
    };
  },
};

const TERMINALS = Array.from({ length: 8 }, (_, k) => ({
  antennas: 1,
  cfoHz: 3e3 * k,
  clockPpm: 3 * k,
  delaySeconds: 1e-6 * k,
}));

export const cases: readonly BenchCase[] = [
  streaming("clean", { channel: "clean" }),
  streaming("awgn", {}),
  streaming("veha, 120 km/h, noise, cfo, ppm", MOBILE),
  streaming("veha and every impairment", {
    ...MOBILE,
    ...{ drift: 100, phaseNoise: 10, backoff: 10, tone: -20, iqGain: 0.5, dc: 0.01, bits: 12, clip: 4 },
    dropRate: 1,
  }),
  streaming("veha, 8 terminals to 4 antennas", MOBILE, TERMINALS, [{ antennas: 4 }]),
  restarting,
];
