import { multiuserKernel } from "../../../kernels/built/multiuser.js";
import { InputError } from "../../common/errors.js";
import { type Arena, addressOf } from "../../dsp/arena.js";
import { deriveSeed, Mulberry32 } from "../../dsp/random.js";
import { formatOf, type PicParameters, widthOf } from "./parameters.js";

/** The most candidates that one frame's set may take. */
const MOST_CANDIDATES = 2e7;
/** A setup is accepted if a few frames each take under this share of that, so a run all but never stops midway. */
const CHECKED_SHARE = 1 / 20;
const CHECKED_FRAMES = 3;

function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/**
 * Draws the users' codes in turn, each again and again until it is within `rhoMax` of all before it.
 * A set that has left no room for the next code is begun anew. Chip c is bit c of a code's words.
 */
class CodeDraw {
  private readonly wordCount: number;
  private readonly words: Int32Array;
  private readonly random = new Mulberry32(0);

  constructor(private readonly parameters: PicParameters) {
    this.wordCount = Math.ceil(parameters.spreading / 32);
    this.words = new Int32Array(parameters.users * this.wordCount);
  }

  draw(frame: number, mostCandidates: number): void {
    const { users, spreading, rhoMax, codes, key } = this.parameters;
    // After this many, a code that still fits has been missed with a chance of e⁻¹⁶.
    const patience = 8 * 2 ** spreading;
    this.random.rekey(deriveSeed(key, codes === "fixed" ? 0 : frame));
    let most = 0;
    for (let user = 0, misses = 0, candidates = 0; user < users; candidates++) {
      if (candidates >= mostCandidates)
        throw new InputError(
          `cannot draw ${users} codes with spreading=${spreading} and rhoMax=${rhoMax} (the search reached ${most}); lower users, or raise spreading or rhoMax`,
        );
      if (this.tryCandidate(user)) {
        misses = 0;
        most = Math.max(most, ++user);
      } else if (++misses > patience) user = 0;
    }
  }

  /** ±1 */
  chip(user: number, index: number): number {
    return 1 - 2 * ((this.words[user * this.wordCount + (index >> 5)] >>> (index & 31)) & 1);
  }

  correlation(i: number, k: number): number {
    const { words, wordCount } = this;
    const { spreading } = this.parameters;
    let differing = 0;
    for (let w = 0; w < wordCount; w++)
      differing += countOnes(words[i * wordCount + w] ^ words[k * wordCount + w]);
    return (spreading - 2 * differing) / spreading;
  }

  private tryCandidate(user: number): boolean {
    const { spreading, rhoMax } = this.parameters;
    for (let w = 0; w < this.wordCount; w++)
      this.words[user * this.wordCount + w] =
        this.random.nextWord() >>> Math.max(0, 32 * (w + 1) - spreading);
    for (let earlier = 0; earlier < user; earlier++)
      if (Math.abs(this.correlation(user, earlier)) > rhoMax + 1e-6) return false;
    return true;
  }
}

/** Throws an `InputError` if such codes do not exist, or are too rare to be found for every frame. */
export function checkCodes(parameters: PicParameters): void {
  if (parameters.codes === "equal") return;
  const search = new CodeDraw(parameters);
  for (let frame = 0; frame < CHECKED_FRAMES; frame++) search.draw(frame, CHECKED_SHARE * MOST_CANDIDATES);
}

/** Every user's code in one frame. It depends on the parameters and the frame's number alone. */
export class CodeSet {
  /** ±1/√G, at chip·width + user. */
  readonly chips: Float32Array;
  /** s_i·s_k, at k·width + i. */
  readonly correlations: Float32Array;
  private readonly search: CodeDraw;
  private readonly width: number;
  private readonly codedBits: number;
  private readonly oneCode: Float32Array;
  private isDrawn = false;

  constructor(
    arena: Arena,
    private readonly parameters: PicParameters,
  ) {
    this.width = widthOf(parameters);
    this.codedBits = formatOf(parameters).codedBits;
    this.chips = arena.f32(parameters.spreading * this.width);
    this.correlations = arena.f32(parameters.users * this.width);
    this.oneCode = arena.f32(parameters.spreading);
    this.search = new CodeDraw(parameters);
  }

  /** `codes=equal` has correlations but no chips. */
  select(frame: number): void {
    const { search, width } = this;
    const { users, spreading, codes, rhoMax } = this.parameters;
    if (this.isDrawn && codes !== "redrawn") return;
    if (codes !== "equal") search.draw(frame, MOST_CANDIDATES);
    this.isDrawn = true;
    const amplitude = 1 / Math.sqrt(spreading);
    for (let k = 0; k < users; k++) {
      for (let i = 0; i < users; i++)
        this.correlations[k * width + i] = codes === "equal" && i !== k ? rhoMax : search.correlation(i, k);
      for (let c = 0; c < spreading; c++) this.chips[c * width + k] = amplitude * search.chip(k, c);
    }
  }

  read(user: number, out: Float32Array): void {
    for (let c = 0; c < this.parameters.spreading; c++) out[c] = this.chips[c * this.width + user];
  }

  /** Spreads a frame's symbols, which lie `stride` elements apart from the address `symbols` on. */
  spread(user: number, symbols: number, stride: number, out: Float32Array): void {
    const { oneCode, codedBits } = this;
    if (out.length < codedBits * oneCode.length)
      throw new RangeError(`a frame has ${codedBits * oneCode.length} chips, got room for ${out.length}`);
    this.read(user, oneCode);
    multiuserKernel.spread(symbols, stride, codedBits, addressOf(oneCode), oneCode.length, addressOf(out));
  }
}
