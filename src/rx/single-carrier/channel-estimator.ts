import type { Arena, Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN, ChipChannel } from "../../dsp/chip-channel.js";
import { correlate } from "../../dsp/correlator.js";
import { addIq, clearIq, copyIq, energyOf } from "../../dsp/vector.js";
import { BLOCK_CHIPS, type SingleCarrierFrame } from "../../frame/single-carrier.js";
import { TapSmoother } from "../tap-smoother.js";
import type { TrainingEstimator } from "./training.js";

/** The Doppler shift that there are enough polynomials for, as far as MAX_ORDERS allows. */
const DESIGN_DOPPLER_HZ = 600;
const MAX_ORDERS = 24;

/**
 * The channel over a whole frame, from all that is known of its chips: preamble, header and pilot at
 * first, the detector's soft decisions later. Each call correlates the residual r − h∗d with the known
 * part d, adds that to each block's taps, and smooths them. A block counts by how much of it is known
 * and how little residual it has.
 */
export class ChannelEstimator {
  readonly channel: ChipChannel;
  readonly smoother: TapSmoother;
  firstDelay = 0;
  endDelay = 0;
  private readonly residual: Iq;
  private readonly update: Iq;

  constructor(arena: Arena, frame: SingleCarrierFrame, tapCount: number) {
    const chipCount = frame.leadChips + frame.payload.chipCount;
    this.channel = new ChipChannel(arena, { chipCount, blockChips: BLOCK_CHIPS, tapCount });
    const blocks = this.channel.blockCount;
    const wanted = 3 + Math.ceil((Math.PI * DESIGN_DOPPLER_HZ * chipCount) / frame.payload.chipRateHz);
    const orders = Math.max(2, Math.min(wanted, MAX_ORDERS, blocks >> 1));
    this.smoother = new TapSmoother(arena, { blocks, tapCount, orders });
    this.residual = arena.iq(this.channel.receivedCount, CHIP_MARGIN);
    this.update = arena.iq(tapCount);
  }

  /** Starts every block from the response that the frame opened with. */
  begin(training: TrainingEstimator): void {
    const { channel } = this;
    const { tapCount } = channel;
    this.firstDelay = training.firstDelay;
    this.endDelay = training.endDelay;
    for (let block = 0; block < channel.blockCount; block++)
      copyIq(training.channel.taps, 0, channel.taps, block * tapCount, tapCount);
    channel.activeDelays.set(training.channel.activeDelays);
    channel.activeCount = training.channel.activeCount;
    channel.mainDelay = training.channel.mainDelay;
  }

  refine(received: Iq, known: Iq): void {
    const { channel, firstDelay, endDelay, residual, smoother, update } = this;
    const { blockCount, chipCount, mainDelay, tapCount } = channel;
    const width = endDelay - firstDelay;
    channel.convolveOnto(known, -1, received, residual);
    for (let block = 0; block < blockCount; block++) {
      // The chips that reach this block of samples on the strongest path.
      const start = Math.max(0, block * BLOCK_CHIPS - mainDelay);
      const end = block === blockCount - 1 ? chipCount : (block + 1) * BLOCK_CHIPS - mainDelay;
      const count = Math.max(0, end - start);
      const knownEnergy = energyOf(known, start, count);
      const residualPower = energyOf(residual, start + mainDelay, count) / count;
      // The samples' power is about 1. The floor bounds the weights' range; silence tells nothing.
      const isInformative = knownEnergy > 1e-3 && residualPower > 0;
      smoother.weights[block] = isInformative ? knownEnergy / Math.max(residualPower, 1e-5) : 1e-3;
      if (!isInformative) continue;
      correlate(residual, start + firstDelay, known, start, count, 1 / knownEnergy, update, 0, width);
      addIq(update, 0, 1, channel.taps, block * tapCount + firstDelay, width);
    }
    smoother.smooth(channel.taps, firstDelay, endDelay);
    channel.activeCount = 0;
    for (let delay = firstDelay; delay < endDelay; delay++)
      if (smoother.isActive[delay]) channel.activeDelays[channel.activeCount++] = delay;
  }

  /** The noise power, from the residual of the first `count` chips, which must be known exactly. */
  noisePower(received: Iq, known: Iq, count: number): number {
    const { channel, firstDelay, residual } = this;
    // Before this, echoes of the last frame may linger; after it, chips that are not known arrive.
    const start = Math.min(this.endDelay, count / 2);
    const end = count + firstDelay;
    channel.convolveOnto(known, -1, received, residual, end);
    const fitted = Math.min(this.smoother.freedom, (end - start) / 2);
    return energyOf(residual, start, end - start) / (end - start - fitted);
  }

  /** Σ|h|², averaged over the blocks of the first `count` chips. */
  powerGain(count: number): number {
    const blocks = Math.ceil(count / BLOCK_CHIPS);
    return energyOf(this.channel.taps, 0, blocks * this.channel.tapCount) / blocks;
  }

  /** Clears what the frame's paths do not reach, which belongs to the next frame. */
  trimTail(received: Iq): void {
    clearIq(received, this.channel.chipCount + this.endDelay - 1);
  }
}
