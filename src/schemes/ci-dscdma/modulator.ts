import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN } from "../../dsp/chip-channel.js";
import { Random } from "../../dsp/random.js";
import type { ChipModulator } from "../chips.js";
import { createEncode, type Encode } from "./coding.js";
import { type CiParameters, COMMON_SPREADING, dataPowerOf, infoBitsOf, sentBitsOf } from "./parameters.js";
import { Spreader } from "./spreader.js";

export class Modulator implements ChipModulator {
  readonly bits: readonly Uint8Array[];
  readonly chips: Iq;
  /** The source of the common channel's symbols, which no receiver knows. */
  readonly commonData: Random;
  private readonly encode: Encode;
  private readonly symbols: Float32Array;
  private readonly spreader: Spreader;
  /** The common channel's size on each rail. */
  private readonly commonLevel: number;
  /** The sign of the second half of its code: c(256,0), or c(256,1) where the pilot has that. */
  private readonly commonHalfSign: number;

  constructor(arena: Arena, parameters: CiParameters) {
    this.bits = [arena.u8(infoBitsOf(parameters))];
    this.chips = arena.iq(parameters.packetChips, CHIP_MARGIN);
    this.commonData = new Random(parameters.key);
    this.encode = createEncode(arena, parameters);
    this.symbols = arena.f32(sentBitsOf(parameters));
    this.spreader = new Spreader(arena, parameters);
    this.commonLevel = Math.sqrt((parameters.commonPower * dataPowerOf(parameters)) / 2);
    this.commonHalfSign = parameters.pilotPower > 0 ? -1 : 1;
  }

  modulate(): void {
    const { spreader } = this;
    this.encode(this.bits[0], this.symbols);
    spreader.spread(this.symbols);
    if (this.commonLevel > 0) {
      this.addCommonChannel(spreader.interleaved.re);
      this.addCommonChannel(spreader.interleaved.im);
    }
    spreader.scramble(this.chips);
  }

  private addCommonChannel(rail: Float32Array): void {
    const half = COMMON_SPREADING / 2;
    let level = 0;
    for (let start = 0; start < rail.length; start += half) {
      if (start % COMMON_SPREADING === 0) level = this.commonLevel * (1 - 2 * this.commonData.below(2));
      else level *= this.commonHalfSign;
      const at = addressOf(rail, start);
      vectorKernel.combine(at, 1, at, 0, level, at, Math.min(half, rail.length - start));
    }
  }
}
