import { noiseKernel } from "../../kernels/built/noise.js";
import { type Arena, addressOf, type Iq } from "./arena.js";
import { Random } from "./random.js";
import { addIq } from "./vector.js";

const BATCH_SAMPLES = 512;

/** Circular white Gaussian noise. The samples depend on the seed alone, not on how they are asked for. */
export class GaussianNoise {
  private readonly state: Int32Array;
  private readonly batch: Iq;
  private readonly seeder = new Random(0);
  private used = BATCH_SAMPLES;

  constructor(arena: Arena, seed: number) {
    this.state = arena.i32(16);
    this.batch = arena.iq(BATCH_SAMPLES);
    this.reseed(seed);
  }

  reseed(seed: number): void {
    this.seeder.reseed(seed);
    for (let i = 0; i < this.state.length; i++) this.state[i] = this.seeder.nextWord();
    this.used = BATCH_SAMPLES;
  }

  /** Adds noise with E|w|² = power (half on each rail) to samples [start, end). */
  addTo(samples: Iq, start: number, end: number, power: number): void {
    const { batch } = this;
    for (let n = start; n < end; ) {
      if (this.used === BATCH_SAMPLES) {
        noiseKernel.gaussian(addressOf(this.state), addressOf(batch.re), addressOf(batch.im), BATCH_SAMPLES);
        this.used = 0;
      }
      const count = Math.min(end - n, BATCH_SAMPLES - this.used);
      addIq(batch, this.used, Math.sqrt(power), samples, n, count);
      this.used += count;
      n += count;
    }
  }
}
