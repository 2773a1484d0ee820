import { symbolsKernel } from "../../../kernels/built/symbols.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN, type ChipChannel } from "../../dsp/chip-channel.js";
import type { ChipEqualiser } from "../../dsp/chip-equaliser.js";
import { FirEqualiser } from "../../dsp/fir-equaliser.js";
import { FrequencyEqualiser } from "../../dsp/frequency-equaliser.js";
import { scaleIq } from "../../dsp/vector.js";
import type { ChipDetector } from "../chips.js";
import { BlockAverager } from "./block-averager.js";
import { createDecode, createEncode, type Decode, type Encode } from "./coding.js";
import { type CiParameters, dataPowerOf, infoBitsOf, sentBitsOf } from "./parameters.js";
import { RECEIVERS, type ReceiverTraits } from "./receivers.js";
import { Spreader } from "./spreader.js";

/** The parts whose size follows from the channel's shape. */
interface FrontEnd {
  readonly equaliser: ChipEqualiser;
  readonly averager: BlockAverager;
}

/**
 * The iterative chip equaliser. A stage cancels the soft chips, equalises and despreads what is left,
 * and adds the soft symbols back: z = ā + despread(u)/μ, whose error has the variance 1/μ − v.
 * Its LLRs, or the decoder's, give the next ā and v. Every stage ends in decisions.
 */
export class Detector implements ChipDetector {
  readonly maxIterations: number;
  readonly bits: readonly Uint8Array[];
  readonly softChips: Iq;
  softVariance = 0;
  private readonly traits: ReceiverTraits;
  private readonly spreader: Spreader;
  private readonly encode: Encode;
  private readonly decode: Decode;
  /** Chip power that is never cancelled. */
  private readonly commonPower: number;
  // One for each real symbol, on the scale of ±1.
  private readonly softSymbols: Float32Array;
  private readonly estimates: Float32Array;
  private readonly llrs: Float32Array;
  private frontEnd: FrontEnd | undefined;
  private isFirstStage = true;

  constructor(
    private readonly arena: Arena,
    private readonly parameters: CiParameters,
  ) {
    this.traits = RECEIVERS[parameters.receiver];
    this.maxIterations = this.traits.isIterative ? parameters.stages : 1;
    this.bits = [arena.u8(infoBitsOf(parameters))];
    this.softChips = arena.iq(parameters.packetChips, CHIP_MARGIN);
    this.spreader = new Spreader(arena, parameters);
    this.encode = createEncode(arena, parameters);
    this.decode = createDecode(arena, parameters, this.traits.isTurbo);
    this.commonPower = parameters.commonPower * dataPowerOf(parameters);
    this.softSymbols = arena.f32(sentBitsOf(parameters));
    this.estimates = arena.f32(sentBitsOf(parameters));
    this.llrs = arena.f32(sentBitsOf(parameters));
    this.begin();
  }

  begin(): void {
    this.isFirstStage = true;
    this.softSymbols.fill(0);
    this.softVariance = this.commonPower + dataPowerOf(this.parameters);
    this.spreader.spreadPilot();
    this.spreader.scramble(this.softChips);
  }

  iterate(received: Iq, channel: ChipChannel): boolean {
    const { traits, llrs } = this;
    const frontEnd = this.frontEndFor(channel);
    // With v = 0 the MMSE filter is the matched filter.
    const variance = traits.isIterative ? this.softVariance : 0;
    frontEnd.equaliser.equalise(received, channel, this.softChips, variance);
    this.estimateSymbols(frontEnd, channel.blockChips, variance);
    this.decode(llrs, this.bits[0]);
    const kept = this.isFirstStage ? 0 : traits.damping;
    this.isFirstStage = false;
    this.respread(symbolsKernel.updateMeans(addressOf(llrs), kept, addressOf(this.softSymbols), llrs.length));
    return true;
  }

  confirm(): void {
    this.encode(this.bits[0], this.softSymbols);
    this.respread(0);
  }

  readSymbols(_slot: number, out: Iq): number {
    const { estimates } = this;
    const count = Math.min(out.re.length, estimates.length / 2);
    for (let n = 0; n < count; n++) {
      out.re[n] = Math.SQRT1_2 * estimates[2 * n];
      out.im[n] = Math.SQRT1_2 * estimates[2 * n + 1];
    }
    return count;
  }

  private frontEndFor(channel: ChipChannel): FrontEnd {
    if (this.frontEnd?.equaliser.fits(channel)) return this.frontEnd;
    const { arena } = this;
    const { eq, taps, packetChips } = this.parameters;
    if (channel.chipCount !== packetChips)
      throw new RangeError(`the channel must cover ${packetChips} chips, got ${channel.chipCount}`);
    this.frontEnd = {
      equaliser:
        eq === "fde" ? new FrequencyEqualiser(arena, channel) : new FirEqualiser(arena, channel, taps),
      averager: new BlockAverager(arena, this.spreader, channel),
    };
    return this.frontEnd;
  }

  private estimateSymbols({ equaliser, averager }: FrontEnd, blockChips: number, variance: number): void {
    const { spreader } = this;
    const { codes, spreading, packetChips } = this.parameters;
    const { isWeighted } = this.traits;
    const { output, gains } = equaliser;
    // The paper divides each block by its own μ; weighting divides each symbol by its mean μ.
    if (!isWeighted)
      for (let block = 0, start = 0; block < gains.length; block++, start += blockChips) {
        gains[block] = 1 / gains[block];
        scaleIq(output, start, gains[block], output, start, Math.min(blockChips, packetChips - start));
      }
    averager.average(gains);
    spreader.despread(output);
    for (let code = 0, start = 0; code < codes; code++, start += spreader.symbolsPerCode)
      symbolsKernel.estimate(
        spreader.rowAddress(code),
        Math.sqrt(2 / spreading),
        addressOf(averager.means),
        Number(isWeighted),
        variance,
        addressOf(this.softSymbols, start),
        addressOf(this.estimates, start),
        addressOf(this.llrs, start),
        spreader.symbolsPerCode,
      );
  }

  /** `symbolVariances` is the sum over all real symbols. */
  private respread(symbolVariances: number): void {
    this.softVariance = this.commonPower + symbolVariances / (2 * this.parameters.packetChips);
    this.spreader.spread(this.softSymbols);
    this.spreader.scramble(this.softChips);
  }
}
