import { Random } from "../../dsp/random.js";
import type { McParameters } from "./parameters.js";

const CRC_BITS = 8;
/** x⁸ + x² + x + 1 */
const CRC_POLYNOMIAL = 0x107;

/** The feedback path of the ideal level: each bit flips with the chance `feedbackBer`. */
export class IdealFeedback {
  readonly random = new Random(0);

  constructor(private readonly parameters: McParameters) {}

  /**
   * Damages a message in place, and returns whether the far end takes it. A CRC is linear, so a message
   * passes exactly when its pattern of errors, the CRC's own included, leaves no remainder.
   */
  carry(bits: Uint8Array): boolean {
    const { feedbackBer, protect } = this.parameters;
    if (feedbackBer === 0) return true;
    let remainder = 0;
    for (let n = 0; n < bits.length + CRC_BITS; n++) {
      const flip = Number(this.random.uniform() < feedbackBer);
      if (n < bits.length) bits[n] ^= flip;
      remainder = (remainder << 1) | flip;
      if (remainder >> CRC_BITS) remainder ^= CRC_POLYNOMIAL;
    }
    return protect === "none" || remainder === 0;
  }
}
