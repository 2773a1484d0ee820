import { combKernel } from "../../../kernels/built/comb.js";
import { symbolsKernel } from "../../../kernels/built/symbols.js";
import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { checkLength } from "../../fec/convolutional.js";
import { LogMapDecoder, type SoftWord } from "../../fec/log-map.js";
import { ViterbiDecoder } from "../../fec/viterbi.js";
import type { GridChannel, GridDetector } from "../grid.js";
import { Canceller } from "./canceller.js";
import { LinearFilter } from "./linear-filter.js";
import { fillLongCode } from "./long-code.js";
import { SignEncoder } from "./modulator.js";
import { CHIPS_A_BIT, CODE, formatOf, type OfdmParameters, SUBCARRIERS } from "./parameters.js";
import { type Recipe, recipeOf } from "./receivers.js";

/** `posteriors` holds the decoder's LLRs only until they are turned, in place, into soft bits. */
interface UserWord extends SoftWord {
  readonly chips: Int32Array;
  state: "absent" | "open" | "confirmed";
}

/** All users' detector. A pass cancels the soft bits, filters, and decodes each user that is still open. */
export class Detector implements GridDetector {
  readonly maxIterations: number;
  readonly present: Uint8Array;
  readonly indices: Int32Array;
  readonly bits: readonly Uint8Array[];
  private readonly recipe: Recipe;
  private readonly canceller: Canceller;
  private readonly linear: LinearFilter;
  private readonly decoder: LogMapDecoder | ViterbiDecoder;
  private readonly encoder: SignEncoder;
  private readonly words: readonly UserWord[];
  /** The open users' words come first. */
  private readonly queue: UserWord[];
  private pass = 0;

  constructor(arena: Arena, parameters: OfdmParameters) {
    const { users, infoBits, iterations } = parameters;
    this.recipe = recipeOf(parameters);
    this.maxIterations = this.recipe.later ? iterations + 1 : 1;
    this.present = arena.u8(users).fill(1);
    this.indices = arena.i32(users);
    this.canceller = new Canceller(arena, formatOf(parameters));
    this.linear = new LinearFilter(arena, this.canceller);
    this.decoder = new (this.recipe.later ? LogMapDecoder : ViterbiDecoder)(arena, CODE, infoBits);
    this.encoder = new SignEncoder(arena, infoBits);
    const { stride, symbols, llrs, soft, chips } = this.canceller;
    this.words = Array.from({ length: users }, (_, user) => {
      const [start, end] = [user * stride, user * stride + 2 * symbols];
      return {
        llrs: llrs.subarray(start, end),
        posteriors: soft.subarray(start, end),
        chips: chips.subarray(start, end),
        bits: arena.u8(infoBits),
        state: "absent",
      };
    });
    this.queue = [...this.words];
    this.bits = this.words.map(({ bits }) => bits);
  }

  begin(frameNumber: number): void {
    this.pass = 0;
    this.canceller.soft.fill(0);
    this.canceller.llrs.fill(0);
    for (let user = 0; user < this.words.length; user++) {
      const word = this.words[user];
      word.state = this.present[user] ? "open" : "absent";
      if (word.state === "open") fillLongCode(user, frameNumber, word.chips);
      else word.bits.fill(0);
    }
  }

  iterate(received: Iq, channel: GridChannel): boolean {
    const { canceller, recipe } = this;
    this.checkShape(received, channel);
    this.listUsers();
    if (canceller.openCount === 0) return true;
    const later = this.pass++ > 0 ? recipe.later : undefined;
    const pass = later ?? recipe.first;
    if (later === undefined) for (let k = 0; k < canceller.openCount; k++) this.queue[k].posteriors.fill(0);
    if (pass.filter === "matched") canceller.match(received, channel, pass);
    else this.linear.filter(received, channel, pass, later !== undefined);
    this.decode();
    return true;
  }

  confirm(user: number): void {
    const word = this.words[user];
    if (word.state !== "open") return;
    word.state = "confirmed";
    this.encoder.encode(word.bits, word.posteriors);
  }

  readSoftGrid(user: number, out: Iq): number {
    const { symbols } = this.canceller;
    const { posteriors, chips, state } = this.words[user];
    const soft = addressOf(posteriors);
    checkLength("out", out.re, symbols * SUBCARRIERS);
    combKernel.spread(soft, addressOf(chips), addressOf(out.re), symbols);
    out.im.fill(0, 0, symbols * SUBCARRIERS);
    if (state === "absent") return 0;
    return (1 - vectorKernel.dot(soft, soft, posteriors.length) / posteriors.length) / CHIPS_A_BIT;
  }

  /** The symbols are real: the filters keep only that part. */
  readSymbols(user: number, out: Iq): number {
    const { llrs } = this.words[user];
    const count = Math.min(llrs.length, out.re.length);
    const power = vectorKernel.dot(addressOf(llrs), addressOf(llrs), count) / count;
    if (!(power > 0 && power < Infinity)) return 0;
    vectorKernel.scale(addressOf(llrs), 1 / Math.sqrt(power), addressOf(out.re), count);
    out.im.fill(0, 0, count);
    return count;
  }

  private checkShape(received: Iq, { subcarriers, symbols, users, antennas }: GridChannel): void {
    const own = this.canceller.symbols;
    checkLength("received", received.re, own * SUBCARRIERS);
    if (subcarriers !== SUBCARRIERS || symbols !== own || users !== this.words.length || antennas !== 1)
      throw new RangeError(
        `the channel must have ${SUBCARRIERS} subcarriers, ${own} symbols, ${this.words.length} users and one antenna`,
      );
  }

  private listUsers(): void {
    const { canceller, words, queue } = this;
    let count = 0;
    for (let user = 0; user < words.length; user++) {
      if (words[user].state !== "open") continue;
      queue[count] = words[user];
      canceller.order[count++] = user;
    }
    canceller.openCount = count;
    for (let user = 0; user < words.length; user++)
      if (words[user].state === "confirmed") canceller.order[count++] = user;
    canceller.presentCount = count;
  }

  /** Leaves each open user's soft bits: tanh(LLR/2), or after Viterbi the decided word. */
  private decode(): void {
    const { decoder, queue } = this;
    const { openCount } = this.canceller;
    if (decoder instanceof LogMapDecoder) decoder.decode(queue, openCount);
    for (let k = 0; k < openCount; k++) {
      const { llrs, posteriors, bits } = queue[k];
      if (decoder instanceof ViterbiDecoder) {
        decoder.decode(llrs, bits);
        this.encoder.encode(bits, posteriors);
      } else symbolsKernel.updateMeans(addressOf(posteriors), 0, addressOf(posteriors), posteriors.length);
    }
  }
}
