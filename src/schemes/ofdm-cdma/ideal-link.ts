import { powerFromDb } from "../../common/units.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { countBitErrors } from "../../dsp/bits.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed, Random } from "../../dsp/random.js";
import { clearIq } from "../../dsp/vector.js";
import type { IdealLink, IdealOptions } from "../scheme.js";
import { Detector } from "./detector.js";
import { UplinkFading } from "./fading.js";
import { Modulator } from "./modulator.js";
import type { OfdmParameters } from "./parameters.js";

/** Two coded bits of energy 1. The tail and the prefix are not charged. */
const BIT_ENERGY = 2;

/** One block of every user a trial, subcarrier by subcarrier. The detector is told every H and N0. */
export class OfdmIdealLink implements IdealLink {
  readonly iterations: number;
  readonly bitErrors: Int32Array;
  /** Serves each user in turn, so that its grid stays in the cache. */
  private readonly modulator: Modulator;
  private readonly detector: Detector;
  private readonly fading: UplinkFading;
  private readonly noise: GaussianNoise;
  private readonly data = new Random(0);
  private readonly sent: readonly Uint8Array[];
  private readonly received: Iq;

  constructor(arena: Arena, parameters: OfdmParameters, { multipath }: IdealOptions) {
    this.fading = new UplinkFading(arena, parameters, multipath);
    this.modulator = new Modulator(arena, parameters, 0);
    this.detector = new Detector(arena, parameters);
    this.noise = new GaussianNoise(arena, 0);
    this.sent = this.detector.bits.map(({ length }) => arena.u8(length));
    this.received = arena.iq(this.modulator.grid.re.length);
    this.iterations = this.detector.maxIterations;
    this.bitErrors = new Int32Array(this.iterations * parameters.users);
  }

  runTrial(seed: number, ebn0Db: number): void {
    const { modulator, detector, fading, received, sent } = this;
    const frameNumber = deriveSeed(seed, "codes") >>> 0;
    fading.draw(deriveSeed(seed, "channel"));
    this.data.reseed(deriveSeed(seed, "bits"));
    clearIq(received);
    for (let user = 0; user < sent.length; user++) {
      sent[user].set(this.data.bits(modulator.bits));
      modulator.user = user;
      modulator.modulate(frameNumber);
      fading.superpose(user, modulator.grid.re, received);
    }
    fading.known.noisePower = BIT_ENERGY / powerFromDb(ebn0Db);
    this.noise.reseed(deriveSeed(seed, "noise"));
    this.noise.addTo(received, 0, received.re.length, fading.known.noisePower);

    detector.begin(frameNumber);
    for (let pass = 0; pass < this.iterations; pass++) {
      detector.iterate(received, fading.known);
      for (let user = 0; user < sent.length; user++)
        this.bitErrors[pass * sent.length + user] = countBitErrors(sent[user], detector.bits[user]);
    }
  }
}
