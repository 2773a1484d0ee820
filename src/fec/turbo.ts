// The UMTS turbo code, 3GPP TS 25.212 clause 4.2.3.2: two 8-state encoders with feedback 13 and
// feedforward 15 octal. A word is, for each message bit, the bit and its parities; then three pairs
// of tail bit and parity from encoder 1; then three from encoder 2.
import { turboKernel } from "../../kernels/built/turbo.js";
import { type Arena, addressOf } from "../dsp/arena.js";
import { checkLength } from "./convolutional.js";
import { umtsInterleaver } from "./umts-interleaver.js";

export interface TurboCode {
  /** 40 to 5114. */
  readonly infoBits: number;
  /** Rate 1/2 keeps encoder 1's parity at its even steps and encoder 2's at its odd ones. */
  readonly rate: "1/3" | "1/2";
}

export const TAIL_STEPS = 3;
const NONE = -1;

/** Sent bits for each message bit. */
export function turboExpansion({ rate }: TurboCode): number {
  return rate === "1/2" ? 2 : 3;
}

export function turboCodedBits(code: TurboCode): number {
  return turboExpansion(code) * code.infoBits + 4 * TAIL_STEPS;
}

/**
 * For each encoder, three numbers a step: where its input and its parity lie in the word, and which
 * message bit the input is. A punctured parity and a tail step's message bit are −1.
 */
export function turboPlans(arena: Arena, code: TurboCode): readonly Int32Array[] {
  const { infoBits } = code;
  const interleaver = umtsInterleaver(infoBits);
  const expansion = turboExpansion(code);
  return [0, 1].map((encoder) => {
    const plan = arena.i32(3 * (infoBits + TAIL_STEPS));
    for (let step = 0; step < infoBits; step++) {
      const bit = encoder === 0 ? step : interleaver[step];
      const halfRateParity = step % 2 === encoder ? 2 * step + 1 : NONE;
      plan.set([expansion * bit, expansion === 2 ? halfRateParity : 3 * step + 1 + encoder, bit], 3 * step);
    }
    for (let step = 0; step < TAIL_STEPS; step++) {
      const place = expansion * infoBits + 2 * (TAIL_STEPS * encoder + step);
      plan.set([place, place + 1, NONE], 3 * (infoBits + step));
    }
    return plan;
  });
}

export class TurboEncoder {
  private readonly plans: readonly Int32Array[];

  constructor(
    arena: Arena,
    private readonly code: TurboCode,
  ) {
    this.plans = turboPlans(arena, code);
  }

  /** Both arrays are an arena's, with one bit a byte. */
  encode(bits: Uint8Array, coded: Uint8Array): void {
    const { code, plans } = this;
    checkLength("bits", bits, code.infoBits);
    checkLength("coded", coded, turboCodedBits(code));
    for (let i = 0; i < plans.length; i++)
      turboKernel.encode(addressOf(bits), addressOf(plans[i]), code.infoBits + TAIL_STEPS, addressOf(coded));
  }
}
