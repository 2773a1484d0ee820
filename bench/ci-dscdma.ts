import { applySettings } from "../src/common/settings.js";
import { powerFromDb } from "../src/common/units.js";
import type { Arena } from "../src/dsp/arena.js";
import { ChipChannel } from "../src/dsp/chip-channel.js";
import { GaussianNoise } from "../src/dsp/noise.js";
import { Random } from "../src/dsp/random.js";
import { Detector } from "../src/schemes/ci-dscdma/detector.js";
import { ciDscdma } from "../src/schemes/ci-dscdma/index.js";
import { Modulator } from "../src/schemes/ci-dscdma/modulator.js";
import { formatOf } from "../src/schemes/ci-dscdma/parameters.js";
import type { Parameters } from "../src/schemes/scheme.js";
import type { BenchCase, PreparedCase } from "./case.js";

const HSDPA = { fec: "conv12", receiver: "turbo", eq: "fde", pilotPower: 0.11 };
const ROBUST = { ...HSDPA, spreading: 64, codes: 1, packetChips: 65_536 };
const SNR_DB = 25;
const FIRST_DELAY = 12;

/** Times the modulator or the detector's first stage, on a channel shaped as the live receiver's. */
function liveCase(
  name: string,
  settings: Parameters,
  job: "modulate" | "detect",
  activeTaps: number,
): BenchCase {
  const prepare = (arena: Arena): PreparedCase => {
    const parameters = applySettings(ciDscdma.parameters, settings);
    const { chipCount, meanPower } = formatOf(parameters);
    const modulator = new Modulator(arena, parameters);
    const detector = new Detector(arena, parameters);
    const random = new Random(1);
    const channel = new ChipChannel(arena, { chipCount, blockChips: 256, tapCount: 128 });
    for (let delay = FIRST_DELAY; delay < FIRST_DELAY + activeTaps; delay++) {
      channel.activeDelays[channel.activeCount++] = delay;
      const tap = delay === FIRST_DELAY ? 1 : (0.4 * random.gaussian()) / Math.sqrt(activeTaps);
      for (let at = delay; at < channel.taps.re.length; at += channel.tapCount) channel.taps.re[at] = tap;
    }
    channel.mainDelay = FIRST_DELAY;
    channel.noisePower = meanPower / powerFromDb(SNR_DB);
    const received = arena.iq(channel.receivedCount);
    random.bits(modulator.bits[0]);
    modulator.modulate();
    channel.convolveOnto(modulator.chips, 1, received, received);
    new GaussianNoise(arena, 2).addTo(received, 0, channel.receivedCount, channel.noisePower);
    const detect = (): void => {
      detector.begin();
      detector.iterate(received, channel);
    };
    return {
      run(): number {
        if (job === "modulate") modulator.modulate();
        else detect();
        return chipCount;
      },
      verify(): boolean {
        detect();
        return detector.bits[0].every((bit, n) => bit === modulator.bits[0][n]);
      },
    };
  };
  return { name: `ci-dscdma: ${name}`, unit: "chip", prepare };
}

/** Whole trials on `veha` at Eb/N0 = 10 dB. */
function idealCase(name: string, settings: Parameters): BenchCase {
  const prepare = (arena: Arena): PreparedCase => {
    const parameters = applySettings(ciDscdma.parameters, settings);
    const link = ciDscdma.createIdealLink(arena, parameters, { seed: 1 });
    let trials = 0;
    let errors = 0;
    return {
      run(): number {
        link.runTrial(trials++, 10);
        errors += link.bitErrors[link.iterations - 1];
        return parameters.packetChips;
      },
      verify: (): boolean => errors / (trials * ciDscdma.slots(parameters)[0].infoBits) < 5e-3,
    };
  };
  return { name: `ci-dscdma: ideal, 4 stages, ${name}`, unit: "chip", prepare };
}

export const cases: readonly BenchCase[] = [
  liveCase("hsdpa modulator", HSDPA, "modulate", 1),
  liveCase("hsdpa turbo stage, 10 taps", HSDPA, "detect", 10),
  liveCase("hsdpa turbo stage, 100 taps", HSDPA, "detect", 100),
  liveCase("robust turbo stage, 10 taps", ROBUST, "detect", 10),
  idealCase("fir", {}),
  idealCase("fde", { eq: "fde" }),
  idealCase("fde, turbo", { eq: "fde", fec: "conv12", receiver: "turbo" }),
];
