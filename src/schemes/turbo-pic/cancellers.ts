// The receivers' first half of a round: from y, R and the decoder's last outputs to its next LLRs.
import { multiuserKernel } from "../../../kernels/built/multiuser.js";
import { multiuserMatricesKernel } from "../../../kernels/built/multiuser-matrices.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import type { Beliefs } from "./beliefs.js";
import type { Combiner, Segment } from "./combiner.js";
import { type PicParameters, stagesOf } from "./parameters.js";

/** `variance` is σ², the thermal noise on one rail. */
export type Canceller = (variance: number, isFirstRound: boolean) => void;

interface Parts {
  readonly arena: Arena;
  readonly parameters: PicParameters;
  readonly frame: Combiner;
  readonly beliefs: Beliefs;
}

function scale(x: Float32Array, gain: number, out: Float32Array): void {
  vectorKernel.scale(addressOf(x), gain, addressOf(out), x.length);
}

/** u_i = y_i − Σ_{k≠i} R_ik·b_k, a segment at a time. */
class Subtractor {
  /** The last segment's R: its diagonal, and the rest. */
  readonly own: Float32Array;
  readonly cross: Float32Array;
  readonly cleaned: Float32Array;
  private readonly frame: Combiner;
  private readonly users: number;

  constructor({ arena, parameters, frame }: Parts) {
    this.frame = frame;
    this.users = parameters.users;
    this.own = arena.f32(frame.width);
    this.cross = arena.f32(this.users * frame.width);
    this.cleaned = arena.f32(frame.outputs.length);
  }

  subtract(segment: Segment, soft: Float32Array): void {
    const { frame } = this;
    const cross = addressOf(this.cross);
    multiuserKernel.splitDiagonal(segment.matrix, this.users, frame.width, addressOf(this.own), cross);
    frame.transform(segment, cross, soft, -1, frame.outputs, this.cleaned);
  }
}

/** The soft bits b that the decoder's last outputs give, with their variances 1 − b² and each user's mean of those. */
class Feedback {
  readonly soft: Float32Array;
  readonly variances: Float32Array;
  readonly meanVariances: Float32Array;

  constructor(private readonly parts: Parts) {
    const { arena, frame } = parts;
    this.soft = arena.f32(frame.outputs.length);
    this.variances = arena.f32(frame.outputs.length);
    this.meanVariances = arena.f32(frame.width);
  }

  update(): void {
    const { beliefs, parameters, frame } = this.parts;
    beliefs.soften(
      beliefs.decoder.llrs,
      Number(parameters.feedback === "app"),
      1,
      parameters.tanh,
      this.soft,
    );
    multiuserKernel.variances(
      addressOf(this.soft),
      addressOf(beliefs.open),
      frame.width,
      addressOf(this.variances),
      addressOf(this.meanVariances),
      beliefs.codedBits,
    );
  }
}

/** L = 2·y/σ² */
function matchedFilter({ frame, beliefs }: Parts): Canceller {
  return (variance) => scale(frame.outputs, 2 / variance, beliefs.decoder.llrs);
}

/**
 * The paper's stages: z ← p·u + (1 − p)·z, with b = f(α·(2·z/(p·σ²) + D)/2) from the stage before.
 * The first round starts from z = y and its signs, the others from the last round's z.
 */
function weightedStages(parts: Parts): Canceller {
  const { arena, parameters, frame, beliefs } = parts;
  const { weights, alpha } = stagesOf(parameters);
  const subtractor = new Subtractor(parts);
  const soft = arena.f32(frame.outputs.length);
  const z = arena.f32(frame.outputs.length);
  return (variance, isFirstRound) => {
    if (isFirstRound) z.set(frame.outputs);
    let weight = weights[weights.length - 1];
    for (let stage = 0; stage < weights.length; stage++) {
      if (isFirstRound && stage === 0) beliefs.soften(z, 1, 0, "sign", soft);
      else beliefs.soften(z, (2 * alpha) / (weight * variance), alpha, parameters.tanh, soft);
      for (const segment of frame.segments) subtractor.subtract(segment, soft);
      weight = weights[stage];
      vectorKernel.combine(
        addressOf(subtractor.cleaned),
        weight,
        addressOf(z),
        1 - weight,
        0,
        addressOf(z),
        z.length,
      );
    }
    scale(z, 2 / (weight * variance), beliefs.decoder.llrs);
  };
}

/** L_i = 2·u_i/(σ² + Σ_{k≠i} R_ik²·(1 − b_k²)/R_ii) */
function softCancellation(parts: Parts): Canceller {
  const { arena, parameters, frame, beliefs } = parts;
  const feedback = new Feedback(parts);
  const subtractor = new Subtractor(parts);
  const interference = arena.f32(frame.outputs.length);
  const squares = addressOf(arena.f32(subtractor.cross.length));
  const zeros = addressOf(arena.f32(subtractor.cross.length));
  return (variance) => {
    feedback.update();
    interference.fill(0);
    for (const segment of frame.segments) {
      const { start, bitCount } = segment;
      subtractor.subtract(segment, feedback.soft);
      vectorKernel.power(addressOf(subtractor.cross), zeros, squares, parameters.users * frame.width);
      frame.transform(segment, squares, feedback.variances, 1, interference, interference);
      multiuserKernel.weigh(
        addressOf(subtractor.cleaned, start),
        addressOf(interference, start),
        addressOf(subtractor.own),
        variance,
        frame.width,
        addressOf(beliefs.decoder.llrs, start),
        bitCount,
      );
    }
  };
}

/** L_i = 2·((F·e)_i + q_i·b_i)/(1 − v_i·q_i), with e = y − R·b, F = (R·diag(v) + σ²·I)⁻¹ and q_i = (F·R)_ii. */
function widelyLinearMmse(parts: Parts): Canceller {
  const { arena, frame, beliefs } = parts;
  const { users } = parts.parameters;
  const { width } = frame;
  const { llrs } = beliefs.decoder;
  const feedback = new Feedback(parts);
  const residuals = arena.f32(llrs.length);
  const work = addressOf(arena.f64(users * width));
  const filter = addressOf(arena.f32(users * width));
  const ownGains = addressOf(arena.f32(width));
  const means = addressOf(feedback.meanVariances);
  return (variance) => {
    feedback.update();
    for (const segment of frame.segments) {
      const { matrix, start, bitCount } = segment;
      multiuserMatricesKernel.mmseFilter(matrix, means, variance, users, width, work, filter, ownGains);
      frame.transform(segment, matrix, feedback.soft, -1, frame.outputs, residuals);
      multiuserKernel.scaleUsers(
        addressOf(feedback.soft, start),
        ownGains,
        width,
        addressOf(llrs, start),
        bitCount,
      );
      frame.transform(segment, filter, residuals, 1, llrs, llrs);
    }
  };
}

export const CANCELLERS: Readonly<Record<PicParameters["receiver"], (parts: Parts) => Canceller>> = {
  conventional: matchedFilter,
  tpic: weightedStages,
  mwpic: weightedStages,
  "soft-pic": softCancellation,
  "wl-turbo": widelyLinearMmse,
};
