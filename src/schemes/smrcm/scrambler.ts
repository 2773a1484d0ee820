import { layersKernel } from "../../../kernels/built/layers.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { Mulberry32 } from "../../dsp/random.js";
import { fillRandomQpsk } from "../../dsp/sequences.js";
import { multiplyIq } from "../../dsp/vector.js";
import { formatOf, type SmrcmParameters } from "./parameters.js";

const SCRAMBLER_MASK = 0x53435241;

/** Between the layers' real sum x and complex chips: d = (x + j·√pilot)·s, with |s| = 1. */
export class Scrambler {
  /** x, the input of `scramble`. */
  readonly sum: Float32Array;
  private readonly rails: Iq;
  private readonly sequence: Iq;

  constructor(arena: Arena, parameters: SmrcmParameters) {
    const { chipCount, pilotPower } = formatOf(parameters);
    this.rails = arena.iq(chipCount);
    this.rails.im.fill(Math.sqrt(pilotPower));
    this.sum = this.rails.re;
    this.sequence = arena.iq(chipCount);
    if (parameters.scrambler === "none") this.sequence.re.fill(1);
    else fillRandomQpsk(new Mulberry32(parameters.key ^ SCRAMBLER_MASK), this.sequence);
  }

  scramble(chips: Iq): void {
    multiplyIq(this.rails, this.sequence, chips, this.sum.length);
  }

  /** out = share·x + Re(gain·samples·conj(s)) over `count` chips from `start`. */
  descramble(
    samples: Iq,
    gainRe: number,
    gainIm: number,
    share: number,
    out: Float32Array,
    start: number,
    count: number,
  ): void {
    layersKernel.project(
      addressOf(samples.re, start),
      addressOf(samples.im, start),
      addressOf(this.sequence.re, start),
      addressOf(this.sequence.im, start),
      gainRe,
      gainIm,
      addressOf(this.sum, start),
      share,
      addressOf(out, start),
      count,
    );
  }
}
