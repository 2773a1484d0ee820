import { multiuserMatricesKernel } from "../../../kernels/built/multiuser-matrices.js";
import { powerFromDb } from "../../common/units.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { countBitErrors } from "../../dsp/bits.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed, Random } from "../../dsp/random.js";
import type { IdealLink, IdealOptions } from "../scheme.js";
import { Detector } from "./detector.js";
import { type Fading, keyedFading, movingFading } from "./fading.js";
import { SymbolEncoder } from "./modulator.js";
import type { PicParameters } from "./parameters.js";

/**
 * One block of every user a trial. It enters the detector behind the combiner, with y = R·c + σ·L·n
 * for L·Lᵀ = R and white n, which is distributed exactly as the despread chips are.
 * Eb is summed over the antennas and leaves out the tail: N0 = 2·antennas/(Eb/N0).
 */
export class PicIdealLink implements IdealLink {
  readonly iterations: number;
  readonly bitErrors: Int32Array;
  private readonly fading: Fading;
  private readonly detector: Detector;
  private readonly encoder: SymbolEncoder;
  private readonly noise: GaussianNoise;
  private readonly data = new Random(0);
  private readonly sent: readonly Uint8Array[];
  private readonly symbols: Float32Array;
  private readonly white: Float32Array;
  /** The two halves of `white`. */
  private readonly whiteRails: Iq;
  private readonly root: Float32Array;
  private readonly work: Float64Array;

  constructor(
    arena: Arena,
    private readonly parameters: PicParameters,
    { multipath }: IdealOptions,
  ) {
    const { users, infoBits, iterations } = parameters;
    this.iterations = iterations;
    this.bitErrors = new Int32Array(iterations * users);
    this.fading = multipath ? movingFading(arena, parameters, multipath) : keyedFading(arena, parameters);
    this.detector = new Detector(arena, parameters, this.fading.segmentBits);
    this.encoder = new SymbolEncoder(arena, parameters);
    this.noise = new GaussianNoise(arena, 0);
    this.sent = Array.from({ length: users }, () => arena.u8(infoBits));
    const { outputs, width } = this.detector.combined;
    this.symbols = arena.f32(outputs.length);
    this.white = arena.f32(outputs.length);
    this.whiteRails = {
      re: this.white.subarray(0, outputs.length / 2),
      im: this.white.subarray(outputs.length / 2),
    };
    this.root = arena.f32(users * width);
    this.work = arena.f64(users * width);
  }

  runTrial(seed: number, ebn0Db: number): void {
    const { detector, sent } = this;
    const { users, antennas } = this.parameters;
    this.data.reseed(deriveSeed(seed, "bits"));
    for (let user = 0; user < users; user++)
      this.encoder.encode(this.data.bits(sent[user]), this.symbols, user, detector.combined.width);

    detector.begin(deriveSeed(seed, "codes"));
    detector.noisePower = (2 * antennas) / powerFromDb(ebn0Db);
    this.fading.draw(deriveSeed(seed, "channel"), detector.gains);
    detector.combined.correlate(detector.gains, detector.present);
    this.drawOutputs(deriveSeed(seed, "noise"));

    for (let round = 0; round < this.iterations; round++) {
      detector.iterate();
      for (let user = 0; user < users; user++)
        this.bitErrors[round * users + user] = countBitErrors(sent[user], detector.bits[user]);
    }
  }

  private drawOutputs(seed: number): void {
    const { combined, noisePower } = this.detector;
    const { outputs, width } = combined;
    const root = addressOf(this.root);
    const work = addressOf(this.work);
    this.white.fill(0);
    this.noise.reseed(seed);
    this.noise.addTo(this.whiteRails, 0, outputs.length / 2, noisePower);
    outputs.fill(0);
    for (const segment of combined.segments) {
      multiuserMatricesKernel.squareRoot(segment.matrix, this.parameters.users, width, work, root);
      combined.transform(segment, segment.matrix, this.symbols, 1, outputs, outputs);
      combined.transform(segment, root, this.white, 1, outputs, outputs);
    }
  }
}
