import { powerFromDb } from "../../common/units.js";
import type { Arena } from "../../dsp/arena.js";
import { countBitErrors } from "../../dsp/bits.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed, Random } from "../../dsp/random.js";
import type { IdealLink, IdealOptions } from "../scheme.js";
import { IdealChannel } from "./ideal-channel.js";
import type { Direction, IdealParts } from "./ideal-direction.js";
import { IdealDownlink } from "./ideal-downlink.js";
import { IdealFeedback } from "./ideal-feedback.js";
import { IdealUplink } from "./ideal-uplink.js";
import { massCodebook } from "./mass.js";
import { infoBitsOf, type McParameters, sentBitsOf } from "./parameters.js";
import { Tables } from "./tables.js";

/** One packet of every user a trial. Eb is what one user sends, over all antennas, for an information bit. */
export class McIdealLink implements IdealLink {
  readonly iterations: number;
  readonly bitErrors: Int32Array;
  private readonly parts: IdealParts;
  private readonly direction: Direction;
  private readonly noise: GaussianNoise;
  private readonly data = new Random(0);
  private trainedNoisePower = Number.NaN;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    options: IdealOptions,
  ) {
    this.iterations = parameters.stages;
    this.bitErrors = new Int32Array(parameters.stages * parameters.users);
    this.parts = {
      tables: new Tables(arena, parameters),
      channel: new IdealChannel(arena, parameters, options.multipath),
      feedback: new IdealFeedback(parameters),
    };
    this.direction = new (parameters.link === "up" ? IdealUplink : IdealDownlink)(
      arena,
      parameters,
      this.parts,
    );
    this.noise = new GaussianNoise(arena, 0);
  }

  runTrial(seed: number, ebn0Db: number): void {
    const { parameters, direction } = this;
    const { sent, decided, received } = direction;
    const noisePower = sentBitsOf(parameters) / infoBitsOf(parameters) / powerFromDb(ebn0Db);
    if (parameters.interleaver === "mass" && noisePower !== this.trainedNoisePower) this.train(noisePower);
    this.data.reseed(deriveSeed(seed, "bits"));
    for (const bits of sent) this.data.bits(bits);
    this.parts.channel.draw(seed, noisePower);
    this.parts.feedback.random.reseed(deriveSeed(seed, "feedback"));
    direction.send(deriveSeed(seed, "frame") >>> 0);
    this.noise.reseed(deriveSeed(seed, "noise"));
    this.noise.addTo(received, 0, received.re.length, noisePower);
    for (let stage = 0; stage < this.iterations; stage++) {
      direction.detect();
      for (let user = 0; user < sent.length; user++)
        this.bitErrors[stage * sent.length + user] = countBitErrors(sent[user], decided[user]);
    }
  }

  private train(noisePower: number): void {
    const ranking = massCodebook(this.parameters, noisePower);
    for (const [index, order] of this.parts.tables.orders.entries()) order.set(ranking[index]);
    this.trainedNoisePower = noisePower;
  }
}
