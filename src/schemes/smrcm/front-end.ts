import type { Arena, Iq } from "../../dsp/arena.js";
import type { ChipChannel } from "../../dsp/chip-channel.js";
import { FrequencyEqualiser } from "../../dsp/frequency-equaliser.js";
import type { ChipDetector } from "../chips.js";
import type { Scrambler } from "./scrambler.js";

/** σ² is never taken for less than this, in units of a layer's power, which covers the totals' rounding. */
const SMALLEST_VARIANCE = 1e-5;
const LARGEST_VARIANCE = 1e30;
const SMALLEST_PATH_POWER = 1e-30;

type SoftChips = Pick<ChipDetector, "softChips" | "softVariance">;

/**
 * Turns any channel into z[j] = x[j] + n[j], with x the layers' real sum and E[n²] = σ²[j].
 * The data lie on one rail, so half of the noise, half of the echoes and all of the pilot are dropped.
 */
export class FrontEnd {
  /** z */
  readonly estimates: Float32Array;
  /** σ² */
  readonly noises: Float32Array;
  private equaliser: FrequencyEqualiser | undefined;

  /** The scrambler's `sum` holds the present mean of x. */
  constructor(
    private readonly arena: Arena,
    private readonly scrambler: Scrambler,
  ) {
    this.estimates = arena.f32(scrambler.sum.length);
    this.noises = arena.f32(scrambler.sum.length);
  }

  estimate(received: Iq, channel: ChipChannel, known: SoftChips): void {
    const { length } = this.estimates;
    if (channel.chipCount !== length)
      throw new RangeError(`the channel must cover ${length} chips, got ${channel.chipCount}`);
    if (received.re.length < channel.receivedCount)
      throw new RangeError(`the channel needs ${channel.receivedCount} samples, got ${received.re.length}`);
    if (channel.tapCount === 1) this.divide(received, channel);
    else this.equalise(received, channel, known);
  }

  /** One path: z = Re(r/h), σ² = N0/(2·|h|²). The equaliser would give the same, whatever is known of x. */
  private divide(received: Iq, { taps, blockChips, chipCount, noisePower }: ChipChannel): void {
    for (let block = 0, start = 0; start < chipCount; block++, start += blockChips) {
      const count = Math.min(blockChips, chipCount - start);
      const re = taps.re[block];
      const im = taps.im[block];
      const power = Math.max(re * re + im * im, SMALLEST_PATH_POWER);
      this.scrambler.descramble(received, re / power, -im / power, 0, this.estimates, start, count);
      this.setNoise(noisePower / power, start, count);
    }
  }

  /** Echoes: z = x̄ + Re(u)/μ and σ² = (1/μ − v)/2, with u the equalised residual. */
  private equalise(received: Iq, channel: ChipChannel, { softChips, softVariance }: SoftChips): void {
    if (!this.equaliser?.fits(channel)) this.equaliser = new FrequencyEqualiser(this.arena, channel);
    const { output, gains } = this.equaliser;
    const { blockChips, chipCount } = channel;
    this.equaliser.equalise(received, channel, softChips, softVariance);
    for (let block = 0, start = 0; start < chipCount; block++, start += blockChips) {
      const count = Math.min(blockChips, chipCount - start);
      this.scrambler.descramble(output, 1 / gains[block], 0, 1, this.estimates, start, count);
      this.setNoise(1 / gains[block] - softVariance, start, count);
    }
  }

  private setNoise(complexVariance: number, start: number, count: number): void {
    const variance = Math.min(Math.max(complexVariance / 2, SMALLEST_VARIANCE), LARGEST_VARIANCE);
    this.noises.fill(variance, start, start + count);
  }
}
