import { linearAlgebraKernel } from "../../../kernels/built/linear-algebra.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import {
  adjoint,
  HermitianInverter,
  type Matrices,
  matricesOver,
  multiply,
  transposed,
} from "../../dsp/linear-algebra.js";
import { BIT_CHIPS, type McParameters, SUBCARRIERS } from "./parameters.js";

/** Keeps the zero-forcing pseudo-inverse finite. */
const ZF_GUARD = 1e-5;

/** The A × K precoder G of each subcarrier, from the base station's K × A version E of the channel. */
export class Precoder {
  /** Input: E[k,a,f]. */
  readonly channel: Iq;
  /** Output: G[a,k] of subcarrier f, laid out as `channel`. */
  readonly weights: Iq;
  readonly matrices: Matrices;
  private readonly estimate: Matrices;
  private readonly estimateAdjoint: Matrices;
  private readonly inverter: HermitianInverter;
  /** T[u,k,f] */
  private readonly effective: Iq;
  private readonly effectiveMatrices: Matrices;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
  ) {
    const { users, antennas } = parameters;
    this.channel = arena.iq(users * antennas * SUBCARRIERS);
    this.weights = arena.iq(users * antennas * SUBCARRIERS);
    this.matrices = transposed(matricesOver(this.weights, users, antennas, SUBCARRIERS));
    this.estimate = matricesOver(this.channel, users, antennas, SUBCARRIERS);
    this.estimateAdjoint = adjoint(this.estimate);
    this.inverter = new HermitianInverter(arena, Math.min(users, antennas), SUBCARRIERS);
    this.effective = arena.iq(users * users * SUBCARRIERS);
    this.effectiveMatrices = matricesOver(this.effective, users, users, SUBCARRIERS);
  }

  compute(noisePower: number): void {
    const { channel, weights } = this;
    const { precoder, powerNorm, users, antennas } = this.parameters;
    if (precoder === "none") {
      weights.re.fill(1);
      weights.im.fill(0);
    } else if (precoder === "mrt") {
      weights.re.set(channel.re);
      vectorKernel.scale(addressOf(channel.im), -1, addressOf(weights.im), weights.im.length);
    } else this.invert(precoder === "zf" ? ZF_GUARD : Math.max(ZF_GUARD, BIT_CHIPS * noisePower));
    const sharers = powerNorm === "user" ? 1 : users;
    for (let at = 0; at < weights.re.length; at += sharers * antennas * SUBCARRIERS) {
      const re = addressOf(weights.re, at);
      linearAlgebraKernel.normalise(re, addressOf(weights.im, at), sharers * antennas, SUBCARRIERS, sharers);
    }
  }

  /** T = E·G: what the base station expects mobile u to see of stream k, at (u·K + k)·F + f. */
  predict(): Iq {
    multiply(this.estimate, this.matrices, this.effectiveMatrices);
    return this.effective;
  }

  /** (E^H·E + r·I)^−1·E^H, which equals E^H·(E·E^H + r·I)^−1, by the smaller of the two inverses. */
  private invert(load: number): void {
    const { estimate, estimateAdjoint, inverter, matrices } = this;
    const isTall = estimate.rows >= estimate.columns;
    if (isTall) multiply(estimateAdjoint, estimate, inverter.matrices, true);
    else multiply(estimate, estimateAdjoint, inverter.matrices, true);
    inverter.loads.fill(load);
    inverter.invert();
    if (isTall) multiply(inverter.matrices, estimateAdjoint, matrices);
    else multiply(estimateAdjoint, inverter.matrices, matrices);
  }
}
