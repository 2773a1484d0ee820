import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import type { ArrayDetector } from "../array.js";
import { Beliefs } from "./beliefs.js";
import { CANCELLERS, type Canceller } from "./cancellers.js";
import { CodeSet } from "./codes.js";
import { Combiner } from "./combiner.js";
import type { PicParameters } from "./parameters.js";

/** Keeps 1/σ² within an f32. */
const LEAST_VARIANCE = 1e-30;

/** Every receiver of the scheme: a round is one step of its canceller, then one turbo iteration. */
export class Detector implements ArrayDetector {
  readonly maxIterations: number;
  readonly segmentCount: number;
  readonly present: Uint8Array;
  readonly gains: Iq;
  noisePower = 1;
  readonly combined: Combiner;
  readonly bits: readonly Uint8Array[];
  private readonly codes: CodeSet;
  private readonly beliefs: Beliefs;
  private readonly cancel: Canceller;
  private isFirstRound = true;

  constructor(
    arena: Arena,
    parameters: PicParameters,
    readonly segmentBits: number,
  ) {
    this.maxIterations = parameters.iterations;
    this.codes = new CodeSet(arena, parameters);
    this.combined = new Combiner(arena, parameters, this.codes, segmentBits);
    this.segmentCount = this.combined.segments.length;
    this.present = arena.u8(parameters.users).fill(1);
    this.gains = arena.iq(this.segmentCount * parameters.users * parameters.antennas);
    this.beliefs = new Beliefs(arena, parameters);
    this.bits = this.beliefs.decoder.bits;
    this.cancel = CANCELLERS[parameters.receiver]({
      arena,
      parameters,
      frame: this.combined,
      beliefs: this.beliefs,
    });
  }

  begin(frame: number): void {
    this.codes.select(frame);
    this.beliefs.reset(this.present);
    this.isFirstRound = true;
  }

  combine(received: readonly Iq[]): void {
    this.combined.correlate(this.gains, this.present);
    this.combined.despread(received);
  }

  iterate(): void {
    this.cancel(Math.max(this.noisePower / 2, LEAST_VARIANCE), this.isFirstRound);
    this.isFirstRound = false;
    this.beliefs.decode();
  }

  confirm(user: number): void {
    if (this.present[user]) this.beliefs.confirm(user);
  }

  readCode(user: number, out: Float32Array): void {
    this.codes.read(user, out);
  }

  readSoftBits(user: number, out: Float32Array): number {
    const { codedBits, means } = this.beliefs;
    if (out.length < codedBits)
      throw new RangeError(`a block has ${codedBits} coded bits, got room for ${out.length}`);
    const power = this.readLane(means, user, out, codedBits);
    return this.present[user] ? 1 - power : 0;
  }

  readSoftChips(user: number, out: Float32Array): void {
    this.codes.spread(user, addressOf(this.beliefs.means, user), this.combined.width, out);
  }

  readSymbols(user: number, out: Iq): number {
    const count = Math.min(out.re.length, this.beliefs.codedBits);
    const rms = Math.sqrt(this.readLane(this.beliefs.decoder.llrs, user, out.re, count));
    if (rms > 0) for (let n = 0; n < count; n++) out.re[n] /= rms;
    out.im.fill(0, 0, count);
    return count;
  }

  /** Copies one user's values out of `rows`, and returns their mean square. */
  private readLane(rows: Float32Array, user: number, out: Float32Array, count: number): number {
    const { width } = this.combined;
    let energy = 0;
    for (let n = 0; n < count; n++) {
      out[n] = rows[n * width + user];
      energy += out[n] * out[n];
    }
    return energy / count;
  }
}
