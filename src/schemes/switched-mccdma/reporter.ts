import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { Fft } from "../../dsp/fft.js";
import { clearIq, indexOfMax, powerOf, scaleIq } from "../../dsp/vector.js";
import type { ChannelReporter } from "../grid.js";
import { hasReports, type McParameters, reportBitsOf, SUBCARRIERS, tapAmplitudesOf } from "./parameters.js";
import { Quantiser } from "./quantiser.js";

/** Delays are tried this many times a chip. */
const OVERSAMPLING = 8;
const DELAYS = OVERSAMPLING * SUBCARRIERS;
/** A tap of mean power p counts p/(p + this) in the search, so that strong paths land on strong taps. */
const HALF_WEIGHT_POWER = 0.05;

export class Reporter implements ChannelReporter {
  readonly taps: Iq;
  readonly bits: Uint8Array;
  private readonly quantiser: Quantiser | undefined;
  private readonly tapWeights: readonly number[];
  private readonly fft: Fft;
  /** Each antenna's impulse response, on the fine grid of delays. */
  private readonly impulses: readonly Iq[];
  private readonly power: Float32Array;
  /** The power summed over the antennas, twice in a row, since delays wrap around. */
  private readonly profile: Float32Array;
  private readonly scores: Float32Array;

  constructor(arena: Arena, parameters: McParameters, user: number) {
    this.taps = arena.iq(parameters.antennas * parameters.taps);
    this.bits = arena.u8(reportBitsOf(parameters));
    this.quantiser = hasReports(parameters) ? new Quantiser(arena, parameters, user) : undefined;
    this.tapWeights = tapAmplitudesOf(parameters).map((size) => size ** 2 / (size ** 2 + HALF_WEIGHT_POWER));
    this.fft = new Fft(arena, DELAYS);
    this.impulses = Array.from({ length: parameters.antennas }, () => arena.iq(DELAYS));
    this.power = arena.f32(DELAYS);
    this.profile = arena.f32(2 * DELAYS);
    this.scores = arena.f32(DELAYS);
  }

  fit(response: Iq, start: number, gain: number): void {
    const { impulses, taps, tapWeights } = this;
    for (let antenna = 0; antenna < impulses.length; antenna++) {
      const impulse = impulses[antenna];
      clearIq(impulse);
      scaleIq(response, start + antenna * SUBCARRIERS, gain / SUBCARRIERS, impulse, 0, SUBCARRIERS);
      this.fft.inverse(impulse, 0, impulse, 0);
    }
    const first = this.bestDelay();
    for (let antenna = 0, at = 0; antenna < impulses.length; antenna++)
      for (let l = 0; l < tapWeights.length; l++, at++) {
        taps.re[at] = impulses[antenna].re[(first + l * OVERSAMPLING) % DELAYS];
        taps.im[at] = impulses[antenna].im[(first + l * OVERSAMPLING) % DELAYS];
      }
  }

  quantise(): void {
    this.quantiser?.quantise(this.taps, this.bits);
  }

  private bestDelay(): number {
    const { profile, tapWeights } = this;
    const sum = addressOf(profile);
    const scores = addressOf(this.scores);
    profile.fill(0);
    for (const impulse of this.impulses) {
      powerOf(impulse, this.power, DELAYS);
      vectorKernel.combine(addressOf(this.power), 1, sum, 1, 0, sum, DELAYS);
    }
    profile.copyWithin(DELAYS, 0, DELAYS);
    this.scores.fill(0);
    for (let l = 0; l < tapWeights.length; l++)
      vectorKernel.combine(addressOf(profile, l * OVERSAMPLING), tapWeights[l], scores, 1, 0, scores, DELAYS);
    return indexOfMax(this.scores, 0, DELAYS);
  }
}
