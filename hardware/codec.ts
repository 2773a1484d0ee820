import { formatsKernel } from "../kernels/built/formats.js";
import { type Arena, addressOf, type Iq } from "../src/dsp/arena.js";
import type { Datatype } from "./datatypes.js";

export const MAX_CHANNELS = 64;
/** A block's samples over all channels: few system calls, yet it stays in the second-level cache. */
const BLOCK_SAMPLES = 32_768;
/** Of a block that is encoded. */
export const MAX_BLOCK_BYTES = 8 * BLOCK_SAMPLES;
/** The kernels work on whole vectors past a block's end. */
const SPARE_SAMPLES = 8;

/**
 * Converts a block between planar f32 and a datatype's bytes, with channels interleaved sample by
 * sample. Integers have full scale at 2^(bits − 1), which is also the zero of unsigned ones.
 */
export class SampleCodec {
  /** The stored form of one block. */
  readonly bytes: Uint8Array;
  /** Of one sample on all channels. */
  readonly sampleBytes: number;
  readonly blockSamples: number;
  private readonly datatype: Datatype;
  private readonly channelCount: number;
  private readonly unsigned: number;
  private readonly bytesAddress: number;
  /** The block as interleaved f32; for f32 datatypes these are the bytes themselves. */
  private readonly valuesAddress: number;

  constructor(arena: Arena, datatype: Datatype, channelCount: number) {
    this.datatype = datatype;
    this.channelCount = channelCount;
    this.unsigned = datatype.kind === "unsigned" ? 1 : 0;
    this.sampleBytes = 2 * datatype.valueBytes * channelCount;
    this.blockSamples = Math.floor(BLOCK_SAMPLES / channelCount);
    const room = this.blockSamples + SPARE_SAMPLES;
    this.bytes = arena.u8(room * this.sampleBytes);
    this.bytesAddress = addressOf(this.bytes);
    const isF32 = datatype.kind === "float" && datatype.valueBytes === 4;
    this.valuesAddress = isF32 ? this.bytesAddress : addressOf(arena.f32(2 * room * channelCount));
  }

  /** Throws unless `channels` can give or take `count` samples, since the kernels check no bounds. */
  checkRoom(channels: readonly Iq[], count: number): void {
    if (channels.length !== this.channelCount)
      throw new RangeError(`the stream has ${this.channelCount} channels, got ${channels.length}`);
    for (let c = 0; c < channels.length; c++)
      if (count > channels[c].re.length || count > channels[c].im.length)
        throw new RangeError(`channel ${c} is too short for ${count} samples`);
  }

  /** From `bytes`, which it may overwrite up to 16 bytes past the last sample, to [start, start + count). */
  decode(channels: readonly Iq[], start: number, count: number): void {
    const { bytesAddress, valuesAddress, channelCount } = this;
    const { kind, valueBytes, bigEndian } = this.datatype;
    const values = 2 * count * channelCount;
    if (bigEndian) formatsKernel.swapBytes(bytesAddress, valueBytes, values);
    if (kind !== "float")
      formatsKernel.fromIntegers(bytesAddress, valueBytes, this.unsigned, valuesAddress, values);
    else if (valueBytes === 8) formatsKernel.fromDoubles(bytesAddress, valuesAddress, values);
    for (let c = 0; c < channelCount; c++) {
      const re = addressOf(channels[c].re, start);
      const im = addressOf(channels[c].im, start);
      formatsKernel.deinterleave(valuesAddress + 8 * c, channelCount, re, im, count);
    }
  }

  /** From [start, start + count) to `bytes`, for the datatype of a `SampleFormat`. Returns the values saturated. */
  encode(channels: readonly Iq[], start: number, count: number): number {
    const { bytesAddress, valuesAddress, channelCount } = this;
    const { kind, valueBytes } = this.datatype;
    for (let c = 0; c < channelCount; c++) {
      const re = addressOf(channels[c].re, start);
      const im = addressOf(channels[c].im, start);
      formatsKernel.interleave(re, im, channelCount, valuesAddress + 8 * c, count);
    }
    if (kind === "float") return 0;
    return formatsKernel.toIntegers(
      valuesAddress,
      valueBytes,
      this.unsigned,
      bytesAddress,
      2 * count * channelCount,
    );
  }
}
