import { layersKernel } from "../../../kernels/built/layers.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN, type ChipChannel } from "../../dsp/chip-channel.js";
import { sumOf } from "../../dsp/vector.js";
import type { ChipDetector } from "../chips.js";
import { createDecode, createEncode, type Decode, type Encode } from "./coding.js";
import { FrontEnd } from "./front-end.js";
import { layersOf } from "./layers.js";
import { codedBitsOf, formatOf, type SmrcmParameters } from "./parameters.js";
import { chipTables } from "./patterns.js";
import { Scrambler } from "./scrambler.js";

/** An LLR that outweighs any chip's, so that the soft chips come out as exactly ±1. */
const CERTAIN_LLR = 1e30;

interface LayerState {
  readonly amplitude: number;
  readonly table: Int32Array;
  readonly encode: Encode;
  readonly decode: Decode;
  readonly bits: Uint8Array;
  /** m: each chip's mean, from all but its own sample. */
  readonly softChips: Float32Array;
  /** L: what each chip's own sample says. */
  readonly chipLlrs: Float32Array;
  /** Z: the despread L, one for each coded bit. */
  readonly bitLlrs: Float32Array;
  isConfirmed: boolean;
}

/**
 * The chip-by-chip detector of interleave-division multiple access. Each layer takes the others for
 * Gaussian noise, whose mean and variance at each chip come from the totals E = Σ β·m and
 * W = Σ β²·(1 − m²). Its despread LLRs, or its decoder's, give its next m. Every iteration ends in decisions.
 */
export class Detector implements ChipDetector {
  readonly maxIterations: number;
  readonly bits: readonly Uint8Array[];
  private readonly layers: readonly LayerState[];
  private readonly isSerial: boolean;
  private readonly dataPower: number;
  private readonly scrambler: Scrambler;
  private readonly frontEnd: FrontEnd;
  /** E */
  private readonly means: Float32Array;
  /** W */
  private readonly variances: Float32Array;
  private readonly symbols: Float32Array;
  private readonly pairs: Float32Array;
  private readonly scrambledMeans: Iq;
  private isScrambled = false;

  constructor(arena: Arena, parameters: SmrcmParameters) {
    const { chipCount, dataPower } = formatOf(parameters);
    const codedBits = codedBitsOf(parameters);
    const tables = chipTables(arena, parameters);
    this.maxIterations = parameters.iterations;
    this.layers = layersOf(parameters).map((layer, slot) => ({
      amplitude: layer.amplitude,
      table: tables[slot],
      encode: createEncode(arena, layer),
      decode: createDecode(arena, layer, parameters.receiver === "turbo"),
      bits: arena.u8(layer.infoBits),
      softChips: arena.f32(chipCount),
      chipLlrs: arena.f32(chipCount),
      bitLlrs: arena.f32(codedBits),
      isConfirmed: false,
    }));
    this.bits = this.layers.map(({ bits }) => bits);
    this.isSerial = parameters.schedule === "serial";
    this.dataPower = dataPower;
    this.scrambler = new Scrambler(arena, parameters);
    this.frontEnd = new FrontEnd(arena, this.scrambler);
    this.means = this.scrambler.sum;
    this.variances = arena.f32(chipCount);
    this.symbols = arena.f32(codedBits);
    this.pairs = arena.f32(2 * codedBits);
    this.scrambledMeans = arena.iq(chipCount, CHIP_MARGIN);
    this.begin();
  }

  /** Brought up to date when it is read, since most changes of E are never looked at. */
  get softChips(): Iq {
    if (!this.isScrambled) this.scrambler.scramble(this.scrambledMeans);
    this.isScrambled = true;
    return this.scrambledMeans;
  }

  get softVariance(): number {
    const { variances } = this;
    return Math.max(0, sumOf(variances, 0, variances.length) / variances.length);
  }

  begin(): void {
    for (const layer of this.layers) {
      layer.softChips.fill(0);
      layer.isConfirmed = false;
    }
    this.means.fill(0);
    this.variances.fill(this.dataPower);
    this.isScrambled = false;
  }

  iterate(received: Iq, channel: ChipChannel): boolean {
    const { layers, isSerial } = this;
    this.frontEnd.estimate(received, channel, this);
    if (!isSerial) for (const layer of layers) if (!layer.isConfirmed) this.detect(layer);
    for (const layer of layers) {
      if (layer.isConfirmed) continue;
      if (isSerial) this.detect(layer);
      this.update(layer, layer.decode(layer.bitLlrs, layer.bits), 1);
    }
    return true;
  }

  confirm(slot: number): void {
    const layer = this.layers[slot];
    layer.encode(layer.bits, this.symbols);
    this.update(layer, this.symbols, CERTAIN_LLR);
    layer.isConfirmed = true;
  }

  /** The symbols are real, so each point shows two that follow each other. */
  readSymbols(slot: number, out: Iq): number {
    const { bitLlrs } = this.layers[slot];
    const count = Math.min(out.re.length, bitLlrs.length / 2);
    const energy = vectorKernel.dot(addressOf(bitLlrs), addressOf(bitLlrs), 2 * count);
    const gain = energy > 0 ? Math.sqrt(count / energy) : 0;
    for (let n = 0; n < count; n++) {
      out.re[n] = gain * bitLlrs[2 * n];
      out.im[n] = gain * bitLlrs[2 * n + 1];
    }
    return count;
  }

  private detect({ softChips, amplitude, table, chipLlrs, bitLlrs }: LayerState): void {
    layersKernel.detect(
      addressOf(this.frontEnd.estimates),
      addressOf(this.frontEnd.noises),
      addressOf(this.means),
      addressOf(this.variances),
      addressOf(softChips),
      amplitude,
      addressOf(table),
      addressOf(chipLlrs),
      chipLlrs.length,
      addressOf(this.pairs),
      addressOf(bitLlrs),
      bitLlrs.length,
    );
  }

  /** The coded bits' LLRs are gain·`beliefs`. */
  private update(layer: LayerState, beliefs: Float32Array, gain: number): void {
    const pairs = addressOf(this.pairs);
    layersKernel.toPairs(addressOf(beliefs), gain, pairs, beliefs.length);
    layersKernel.update(
      pairs,
      addressOf(layer.table),
      addressOf(layer.chipLlrs),
      layer.amplitude,
      addressOf(layer.softChips),
      addressOf(this.means),
      addressOf(this.variances),
      this.means.length,
    );
    this.isScrambled = false;
  }
}
