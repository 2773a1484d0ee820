import { layersKernel } from "../../../kernels/built/layers.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN } from "../../dsp/chip-channel.js";
import type { ChipModulator } from "../chips.js";
import { Amplifier } from "./amplifier.js";
import { createEncode, type Encode } from "./coding.js";
import { type Layer, layersOf } from "./layers.js";
import { codedBitsOf, formatOf, type SmrcmParameters } from "./parameters.js";
import { chipTables } from "./patterns.js";
import { Scrambler } from "./scrambler.js";

/** Codes, spreads and interleaves each layer; then their sum is amplified, given its pilot and scrambled. */
export class Modulator implements ChipModulator {
  readonly bits: readonly Uint8Array[];
  readonly chips: Iq;
  private readonly layers: readonly Layer[];
  private readonly encoders: readonly Encode[];
  private readonly tables: readonly Int32Array[];
  private readonly amplifier: Amplifier | undefined;
  private readonly scrambler: Scrambler;
  private readonly symbols: Float32Array;
  private readonly pairs: Float32Array;

  constructor(arena: Arena, parameters: SmrcmParameters) {
    this.layers = layersOf(parameters);
    this.bits = this.layers.map(({ infoBits }) => arena.u8(infoBits));
    this.chips = arena.iq(formatOf(parameters).chipCount, CHIP_MARGIN);
    this.encoders = this.layers.map((layer) => createEncode(arena, layer));
    this.tables = chipTables(arena, parameters);
    this.amplifier = parameters.hpa === "rapp" ? new Amplifier(arena, parameters) : undefined;
    this.scrambler = new Scrambler(arena, parameters);
    this.symbols = arena.f32(codedBitsOf(parameters));
    this.pairs = arena.f32(2 * this.symbols.length);
  }

  modulate(): void {
    const { layers, symbols } = this;
    const { sum } = this.scrambler;
    const pairs = addressOf(this.pairs);
    sum.fill(0);
    for (let slot = 0; slot < layers.length; slot++) {
      this.encoders[slot](this.bits[slot], symbols);
      layersKernel.toPairs(addressOf(symbols), layers[slot].amplitude, pairs, symbols.length);
      layersKernel.superpose(pairs, addressOf(this.tables[slot]), addressOf(sum), sum.length);
    }
    this.amplifier?.amplify(sum);
    this.scrambler.scramble(this.chips);
  }
}
