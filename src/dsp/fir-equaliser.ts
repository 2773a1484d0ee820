import { correlatorKernel } from "../../kernels/built/correlator.js";
import { toeplitzKernel } from "../../kernels/built/toeplitz.js";
import { type Arena, addressOf, type Iq } from "./arena.js";
import type { ChipChannel, ChipChannelShape } from "./chip-channel.js";
import { ChipEqualiser } from "./chip-equaliser.js";

/**
 * The chip equaliser as a transversal filter of `length` taps for each block:
 * output[n] = Σ_i conj(f[i])·residual[n + start + i], f = T⁻¹·g, μ_b = gᴴ·f, where g[i] = h[start + i]
 * and T is the residual's covariance matrix.
 */
export class FirEqualiser extends ChipEqualiser {
  /** The filters of two blocks. */
  private readonly filters: Iq;
  private readonly scratch: Float64Array;

  constructor(
    arena: Arena,
    shape: ChipChannelShape,
    private readonly length: number,
  ) {
    super(arena, shape, length);
    this.filters = arena.iq(2 * length);
    this.scratch = arena.f64(4 * (shape.tapCount + 5 * length));
  }

  protected filter(
    received: Iq,
    channel: ChipChannel,
    softChips: Iq,
    softVariance: number,
    noisePower: number,
  ): void {
    const { filters, length, residual, output } = this;
    const { blockChips, blockCount, chipCount, taps, tapCount } = channel;
    const startDelay = this.startDelay(channel);
    channel.convolveOnto(softChips, -1, received, residual);
    for (let block = 0, start = 0; block < blockCount; block++, start += blockChips) {
      const lane = block % 2;
      if (lane === 0)
        toeplitzKernel.designFilters(
          addressOf(taps.re, block * tapCount),
          addressOf(taps.im, block * tapCount),
          block + 1 < blockCount ? tapCount : 0,
          addressOf(channel.activeDelays),
          channel.activeCount,
          startDelay,
          length,
          softVariance,
          noisePower,
          addressOf(this.scratch),
          addressOf(filters.re),
          addressOf(filters.im),
          addressOf(this.gains, block),
        );
      correlatorKernel.correlate(
        addressOf(residual.re, start + startDelay),
        addressOf(residual.im, start + startDelay),
        addressOf(filters.re, lane * length),
        addressOf(filters.im, lane * length),
        length,
        1,
        addressOf(output.re, start),
        addressOf(output.im, start),
        Math.min(blockChips, chipCount - start),
      );
    }
  }

  /** Centres the filter on the active taps or, where it cannot span them, on the main one. */
  private startDelay({ activeDelays, activeCount, mainDelay }: ChipChannel): number {
    const first = activeDelays[0];
    const spare = this.length - (activeDelays[activeCount - 1] - first + 1);
    if (spare >= 0) return first - (spare >> 1);
    return Math.min(Math.max(mainDelay - (this.length >> 1), first), first - spare);
  }
}
