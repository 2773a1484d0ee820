import { bitsKernel } from "../../../kernels/built/bits.js";
import { powerFromDb } from "../../common/units.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { ChipFading } from "../../dsp/chip-fading.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed, Random } from "../../dsp/random.js";
import type { ChipDetector } from "../chips.js";
import type { IdealLink, IdealOptions } from "../scheme.js";
import { multipathOf } from "./channels.js";
import { Detector } from "./detector.js";
import { Modulator } from "./modulator.js";
import { type CiParameters, dataPowerOf, infoBitsOf } from "./parameters.js";
import { RECEIVERS } from "./receivers.js";

const BLOCK_CHIPS = 160;
const SINUSOIDS = 16;

/** One packet a trial. The detector is told N0 and the taps at the centre of each block. */
export class CiIdealLink implements IdealLink {
  readonly iterations: number;
  readonly bitErrors: Int32Array;
  private readonly modulator: Modulator;
  private readonly detector: ChipDetector;
  private readonly fading: ChipFading;
  private readonly noise: GaussianNoise;
  private readonly data = new Random(0);
  private readonly received: Iq;
  /** The data codes' energy for each information bit; the pilot and the common channel do not count. */
  private readonly bitEnergy: number;
  private readonly isGenie: boolean;

  constructor(arena: Arena, parameters: CiParameters, options: IdealOptions) {
    this.modulator = new Modulator(arena, parameters);
    this.detector = options.chipDetector ?? new Detector(arena, parameters);
    this.fading = new ChipFading(arena, {
      multipath: options.multipath ?? multipathOf(parameters),
      chipRateHz: parameters.chipRate,
      chipCount: parameters.packetChips,
      blockChips: BLOCK_CHIPS,
      sinusoids: SINUSOIDS,
    });
    this.noise = new GaussianNoise(arena, 0);
    this.received = arena.iq(this.fading.known.receivedCount);
    this.bitEnergy = (dataPowerOf(parameters) * parameters.packetChips) / infoBitsOf(parameters);
    this.isGenie = RECEIVERS[parameters.receiver].isGenie;
    this.iterations = this.detector.maxIterations;
    this.bitErrors = new Int32Array(this.iterations);
  }

  runTrial(seed: number, ebn0Db: number): void {
    const { modulator, detector, received } = this;
    const channel = this.fading.known;
    const sent = modulator.bits[0];
    const decided = detector.bits[0];
    this.data.reseed(deriveSeed(seed, "bits"));
    this.data.bits(sent);
    modulator.commonData.reseed(deriveSeed(seed, "common"));
    modulator.modulate();

    this.fading.pass(deriveSeed(seed, "channel"), modulator.chips, received);
    channel.noisePower = this.bitEnergy / powerFromDb(ebn0Db);
    this.noise.reseed(deriveSeed(seed, "noise"));
    this.noise.addTo(received, 0, channel.receivedCount, channel.noisePower);

    detector.begin();
    if (this.isGenie) {
      decided.set(sent);
      detector.confirm(0);
    }
    for (let stage = 0; stage < this.iterations; stage++) {
      detector.iterate(received, channel);
      this.bitErrors[stage] = bitsKernel.countDifferences(addressOf(sent), addressOf(decided), sent.length);
    }
  }
}
