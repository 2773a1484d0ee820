import type { Arena, Iq } from "../../dsp/arena.js";
import type { Multipath } from "../../dsp/multipath.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed } from "../../dsp/random.js";
import { addIq, clearIq, copyIq } from "../../dsp/vector.js";
import { GridChannel } from "../grid.js";
import { type McParameters, SUBCARRIERS, tapAmplitudesOf } from "./parameters.js";
import { drawTaps, ResponseBuilder } from "./taps.js";

/** The most Doppler cycles in a segment that is longer than one symbol. */
const MOST_CYCLES_A_SEGMENT = 0.01;
const MOST_SINUSOIDS = 256;

/**
 * The channels of all users and antennas for one frame, independent of each other, and their estimates.
 * The paper's taps stay as they are for the frame. A `Multipath` moves from segment to segment: a path's
 * fading part is Σ_m g_m·exp(j·2π·fd·t·cos(π·(m + ½)/M)) with Gaussian g_m, which has the Jakes spectrum.
 */
export class IdealChannel {
  readonly truth: GridChannel;
  /** The truth, plus the response of taps CN(0, rho²). */
  readonly estimate: GridChannel;
  /** What the receivers are told. */
  readonly known: GridChannel;
  /** For the paper's channel, the estimated taps h[k,a,l]. */
  readonly estimatedTaps: Iq;
  private readonly noise: GaussianNoise;
  private readonly amplitudes: readonly number[];
  private readonly errorAmplitudes: readonly number[];
  private readonly tapResponses: ResponseBuilder;
  private readonly pathResponses: ResponseBuilder;
  private readonly gains: Iq;
  /** Each sinusoid's gains for all links and paths. */
  private readonly sinusoids: readonly Iq[];
  private readonly cyclesASegment: number;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    readonly multipath: Multipath | undefined,
  ) {
    const { users, antennas, taps, packetSymbols: symbols, chipRate, rho, rhoAt } = parameters;
    const links = users * antennas;
    const cyclesASymbol = ((multipath?.dopplerHz ?? 0) * SUBCARRIERS) / chipRate;
    const segmentSymbols = Math.max(1, Math.min(symbols, Math.floor(MOST_CYCLES_A_SEGMENT / cyclesASymbol)));
    const shape = { subcarriers: SUBCARRIERS, symbols, segmentSymbols, users, antennas };
    this.cyclesASegment = cyclesASymbol * segmentSymbols;
    this.truth = new GridChannel(arena, shape);
    this.estimate = rho > 0 ? new GridChannel(arena, shape) : this.truth;
    this.known = rhoAt === "both" ? this.estimate : this.truth;
    this.estimatedTaps = arena.iq(links * taps);
    this.noise = new GaussianNoise(arena, 0);
    this.errorAmplitudes = [rho];
    this.tapResponses = ResponseBuilder.forTaps(arena, links, taps);
    // M sinusoids follow the Bessel autocorrelation for about M/π Doppler cycles.
    const isStill = this.truth.segmentCount === 1;
    const count = isStill ? 1 : Math.min(MOST_SINUSOIDS, Math.ceil(4 * cyclesASymbol * symbols) + 8);
    const delays = multipath?.paths.map(({ delaySeconds }) => delaySeconds * chipRate);
    this.pathResponses = delays
      ? new ResponseBuilder(arena, links, delays, SUBCARRIERS / 2)
      : this.tapResponses;
    this.amplitudes =
      multipath?.paths.map(({ power, steadyShare }) => Math.sqrt((power * (1 - steadyShare)) / count)) ??
      tapAmplitudesOf(parameters);
    this.gains = arena.iq(links * this.amplitudes.length);
    this.sinusoids = Array.from({ length: count }, () => arena.iq(this.gains.re.length));
  }

  draw(seed: number, noisePower: number): void {
    const { truth, estimate, noise, gains, estimatedTaps } = this;
    truth.noisePower = estimate.noisePower = noisePower;
    noise.reseed(deriveSeed(seed, "channel"));
    for (const sinusoid of this.sinusoids) drawTaps(noise, this.amplitudes, sinusoid);
    for (let segment = 0; segment < truth.segmentCount; segment++) {
      this.sumPaths(segment);
      this.pathResponses.build(gains, truth.response, truth.startOf(segment));
    }
    clearIq(estimatedTaps);
    if (this.parameters.rho > 0) this.addErrors(deriveSeed(seed, "estimate"));
    if (this.multipath === undefined) addIq(gains, 0, 1, estimatedTaps, 0, gains.re.length);
  }

  private sumPaths(segment: number): void {
    const { gains, sinusoids } = this;
    const paths = this.multipath?.paths;
    clearIq(gains);
    for (let at = 0; paths && at < gains.re.length; at++) {
      const { power, steadyShare, phaseRad } = paths[at % paths.length];
      gains.re[at] = Math.sqrt(power * steadyShare) * Math.cos(phaseRad);
      gains.im[at] = Math.sqrt(power * steadyShare) * Math.sin(phaseRad);
    }
    for (let m = 0; m < sinusoids.length; m++) {
      const { re, im } = sinusoids[m];
      const cycles = this.cyclesASegment * segment * Math.cos((Math.PI * (m + 0.5)) / sinusoids.length);
      const turnRe = Math.cos(2 * Math.PI * cycles);
      const turnIm = Math.sin(2 * Math.PI * cycles);
      for (let at = 0; at < re.length; at++) {
        gains.re[at] += re[at] * turnRe - im[at] * turnIm;
        gains.im[at] += re[at] * turnIm + im[at] * turnRe;
      }
    }
  }

  /** One error serves the whole frame. It is left in `estimatedTaps`. */
  private addErrors(seed: number): void {
    const { truth, estimate } = this;
    const segmentLength = truth.startOf(1);
    this.noise.reseed(seed);
    drawTaps(this.noise, this.errorAmplitudes, this.estimatedTaps);
    this.tapResponses.build(this.estimatedTaps, estimate.response, 0);
    for (let segment = 1; segment < truth.segmentCount; segment++)
      copyIq(estimate.response, 0, estimate.response, truth.startOf(segment), segmentLength);
    addIq(truth.response, 0, 1, estimate.response, 0, truth.response.re.length);
  }
}
