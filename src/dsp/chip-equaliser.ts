import type { Arena, Iq } from "./arena.js";
import type { ChipChannel, ChipChannelShape } from "./chip-channel.js";
import { clearIq, energyOf } from "./vector.js";

/** The noise is taken to be at least this share of the channel's power, which bounds every gain. */
const NOISE_FLOOR = 1e-6;
const SMALLEST_NOISE_POWER = 1e-30;
const SMALLEST_GAIN = 1e-12;

/**
 * A linear MMSE chip equaliser with soft cancellation. It takes what is known of the chips, d̄ with
 * v = E|d − d̄|², and filters the residual r − h ∗ d̄. In block b,
 *   output[n] = μ_b·(d[n] − d̄[n]) + error,   E|error|² = μ_b·(1 − μ_b·v),
 * so d̄ + output/μ_b is an unbiased estimate of d with the variance 1/μ_b − v.
 */
export abstract class ChipEqualiser {
  /** One value for each chip. */
  readonly output: Iq;
  /** μ_b, always above zero. */
  readonly gains: Float32Array;
  /** Has zeros on either side, for windows that reach past the frame. */
  protected readonly residual: Iq;
  private readonly shape: ChipChannelShape;

  constructor(arena: Arena, { chipCount, blockChips, tapCount }: ChipChannelShape, reachChips: number) {
    this.shape = { chipCount, blockChips, tapCount };
    this.output = arena.iq(chipCount);
    this.gains = arena.f32(Math.ceil(chipCount / blockChips));
    this.residual = arena.iq(chipCount + tapCount - 1, reachChips);
  }

  /** Whether this equaliser was made for channels of that shape. */
  fits({ chipCount, blockChips, tapCount }: ChipChannelShape): boolean {
    const { shape } = this;
    return chipCount === shape.chipCount && blockChips === shape.blockChips && tapCount === shape.tapCount;
  }

  /** `received` has `channel.receivedCount` samples; `softChips` has CHIP_MARGIN zeros on either side. */
  equalise(received: Iq, channel: ChipChannel, softChips: Iq, softVariance: number): void {
    const { gains } = this;
    if (!this.fits(channel)) throw new RangeError("the equaliser was made for a channel of another shape");
    if (received.re.length < channel.receivedCount)
      throw new RangeError(`the channel needs ${channel.receivedCount} samples, got ${received.re.length}`);
    if (channel.activeCount === 0) {
      clearIq(this.output);
      gains.fill(SMALLEST_GAIN);
      return;
    }
    const channelPower = energyOf(channel.taps, 0, channel.taps.re.length) / channel.blockCount;
    const floor = Math.max(NOISE_FLOOR * channelPower, SMALLEST_NOISE_POWER);
    this.filter(received, channel, softChips, softVariance, Math.max(channel.noisePower, floor));
    for (let block = 0; block < gains.length; block++) gains[block] = Math.max(gains[block], SMALLEST_GAIN);
  }

  /** Fills `output` and `gains`. The channel has at least one active tap. */
  protected abstract filter(
    received: Iq,
    channel: ChipChannel,
    softChips: Iq,
    softVariance: number,
    noisePower: number,
  ): void;
}
