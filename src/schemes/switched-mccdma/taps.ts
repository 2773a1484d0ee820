import { projectionKernel } from "../../../kernels/built/projection.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import type { GaussianNoise } from "../../dsp/noise.js";
import { clearIq } from "../../dsp/vector.js";
import { SUBCARRIERS } from "./parameters.js";

/** Fills `taps` with CN(0, amplitudes[l]²), for one link after another. */
export function drawTaps(noise: GaussianNoise, amplitudes: readonly number[], taps: Iq): void {
  clearIq(taps);
  noise.addTo(taps, 0, taps.re.length, 1);
  for (let at = 0; at < taps.re.length; at++) {
    taps.re[at] *= amplitudes[at % amplitudes.length];
    taps.im[at] *= amplitudes[at % amplitudes.length];
  }
}

/** From path gains to frequency responses: H[f] = Σ_l h_l·exp(−j·2π·(f − centre)·delay_l/F). */
export class ResponseBuilder {
  /** What the real and the imaginary part of each gain add to each rail, as alternate rows. */
  private readonly basis: Iq;
  private readonly weights: Float32Array;

  constructor(
    arena: Arena,
    private readonly links: number,
    delaysChips: readonly number[],
    centre = 0,
  ) {
    this.basis = arena.iq(2 * delaysChips.length * SUBCARRIERS);
    this.weights = arena.f32(2 * delaysChips.length * links);
    const { re, im } = this.basis;
    for (const [path, delay] of delaysChips.entries())
      for (let f = 0, at = 2 * path * SUBCARRIERS; f < SUBCARRIERS; f++, at++) {
        const phase = (-2 * Math.PI * (f - centre) * delay) / SUBCARRIERS;
        re[at] = im[at + SUBCARRIERS] = Math.cos(phase);
        im[at] = Math.sin(phase);
        re[at + SUBCARRIERS] = -im[at];
      }
  }

  /** For taps that lie one chip apart. */
  static forTaps(arena: Arena, links: number, taps: number): ResponseBuilder {
    return new ResponseBuilder(arena, links, [...Array(taps).keys()]);
  }

  /** Reads each link's gains in turn, and writes each link's response from `start` on. */
  build(gains: Iq, out: Iq, start: number): void {
    const { weights, links } = this;
    for (let at = 0; at < weights.length / 2; at++) {
      weights[2 * at] = gains.re[at];
      weights[2 * at + 1] = gains.im[at];
    }
    for (let rail = 0; rail < 2; rail++)
      projectionKernel.combineRows(
        addressOf(weights),
        links,
        weights.length / links,
        addressOf(rail === 0 ? this.basis.re : this.basis.im),
        addressOf(rail === 0 ? out.re : out.im, start),
        SUBCARRIERS,
        SUBCARRIERS,
      );
  }
}
