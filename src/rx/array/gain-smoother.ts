import { nextPowerOfTwo } from "../../common/units.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { Fft } from "../../dsp/fft.js";
import { clearIq, indexOfMax } from "../../dsp/vector.js";
import { TapSmoother } from "../tap-smoother.js";

/** Enough polynomials for about one cycle of Doppler in a frame. */
const MOST_ORDERS = 6;
const SPECTRUM_STEPS = 4;

/**
 * Takes the noise out of one terminal's gains, segment by segment. The terminal's carrier turns all its
 * antennas' gains alike, so that turn is found and taken out first, and only the fading is left to fit.
 */
export class GainSmoother {
  /** Input and output: the gain at segment·antennas + antenna. */
  readonly gains: Iq;
  /** Input: for each segment, the inverse of its gains' noise variance. */
  readonly weights: Float64Array;
  /** Output: the terminal's carrier offset. */
  cyclesPerSegment = 0;
  private readonly smoother: TapSmoother;
  private readonly fft: Fft;
  private readonly spectrum: Iq;
  private readonly powers: Float32Array;

  constructor(
    arena: Arena,
    private readonly segments: number,
    private readonly antennas: number,
  ) {
    const orders = Math.max(2, Math.min(MOST_ORDERS, segments >> 1));
    this.smoother = new TapSmoother(arena, { blocks: segments, tapCount: antennas, orders });
    this.weights = this.smoother.weights;
    this.gains = arena.iq(segments * antennas);
    this.fft = new Fft(arena, Math.max(16, SPECTRUM_STEPS * nextPowerOfTwo(segments)));
    this.spectrum = arena.iq(this.fft.size);
    this.powers = arena.f32(this.fft.size);
  }

  /** The expected power of a smoothed gain's error. */
  get errorPower(): number {
    return this.smoother.errorPower / this.antennas;
  }

  smooth(): void {
    this.cyclesPerSegment = this.strongestTurn();
    this.turn(-this.cyclesPerSegment);
    this.smoother.smooth(this.gains, 0, this.antennas);
    this.turn(this.cyclesPerSegment);
  }

  /** The peak of the gains' periodogram, summed over the antennas. */
  private strongestTurn(): number {
    const { antennas, fft, gains, powers, segments, spectrum } = this;
    const { size } = fft;
    powers.fill(0);
    for (let antenna = 0; antenna < antennas; antenna++) {
      clearIq(spectrum);
      for (let segment = 0; segment < segments; segment++) {
        spectrum.re[segment] = gains.re[segment * antennas + antenna];
        spectrum.im[segment] = gains.im[segment * antennas + antenna];
      }
      fft.forward(spectrum, 0, spectrum, 0);
      for (let bin = 0; bin < size; bin++) powers[bin] += spectrum.re[bin] ** 2 + spectrum.im[bin] ** 2;
    }
    const peak = indexOfMax(powers, 0, size);
    const below = Math.sqrt(powers[(peak + size - 1) % size]);
    const above = Math.sqrt(powers[(peak + 1) % size]);
    const curvature = 2 * Math.sqrt(powers[peak]) - below - above;
    const cycles = (peak + (curvature > 0 ? (above - below) / (2 * curvature) : 0)) / size;
    return cycles - Math.round(cycles);
  }

  private turn(cyclesPerSegment: number): void {
    const { antennas, segments } = this;
    const { re, im } = this.gains;
    for (let segment = 0; segment < segments; segment++) {
      const cos = Math.cos(2 * Math.PI * cyclesPerSegment * segment);
      const sin = Math.sin(2 * Math.PI * cyclesPerSegment * segment);
      for (let at = segment * antennas; at < (segment + 1) * antennas; at++) {
        const turnedRe = re[at] * cos - im[at] * sin;
        im[at] = re[at] * sin + im[at] * cos;
        re[at] = turnedRe;
      }
    }
  }
}
