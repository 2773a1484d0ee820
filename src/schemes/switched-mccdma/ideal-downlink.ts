import type { Arena, Iq } from "../../dsp/arena.js";
import { type Matrices, matricesOver, multiply, transposed } from "../../dsp/linear-algebra.js";
import { copyIq, sliceIq } from "../../dsp/vector.js";
import { GridChannel } from "../grid.js";
import { Detector } from "./detector.js";
import { PrecodingModulator } from "./downlink-modulator.js";
import { type Direction, type IdealParts, passSegments } from "./ideal-direction.js";
import { hasReports, type McParameters, SUBCARRIERS } from "./parameters.js";
import { Reporter } from "./reporter.js";

interface Mobile {
  readonly detector: Detector;
  readonly received: Iq;
  readonly channel: GridChannel;
  /** Its row T = D·G of one segment. */
  readonly row: Matrices;
}

/** Each mobile reports the start of the frame without delay, and is told its row of the precoded channel. */
export class IdealDownlink implements Direction {
  readonly sent: readonly Uint8Array[];
  readonly decided: readonly Uint8Array[];
  readonly received: Iq;
  private readonly base: PrecodingModulator;
  private readonly mobiles: readonly Mobile[];
  private readonly reporters: readonly Reporter[];
  private readonly gains: Matrices;
  private readonly knownRow: Matrices;
  private readonly weights: Matrices;
  private readonly input: Matrices;
  private readonly output: Matrices;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    private readonly parts: IdealParts,
  ) {
    const { users, antennas, packetSymbols } = parameters;
    const { truth, known } = parts.channel;
    const cells = packetSymbols * SUBCARRIERS;
    this.base = new PrecodingModulator(arena, parameters, parts.tables);
    this.received = arena.iq(users * cells);
    this.sent = this.base.bits;
    this.mobiles = this.sent.map((_, user) => {
      const channel = new GridChannel(arena, { ...truth, antennas: 1 });
      return {
        detector: new Detector(arena, parameters, parts.tables, user),
        received: sliceIq(this.received, user * cells, cells),
        channel,
        row: matricesOver(channel.response, 1, users, SUBCARRIERS),
      };
    });
    this.reporters = hasReports(parameters)
      ? this.sent.map((_, user) => new Reporter(arena, parameters, user))
      : [];
    this.decided = this.mobiles.map(({ detector }, user) => detector.bits[user]);
    this.gains = matricesOver(truth.response, users, antennas, SUBCARRIERS);
    this.knownRow = matricesOver(known.response, 1, antennas, SUBCARRIERS);
    this.weights = transposed(matricesOver(this.base.precoder, users, antennas, SUBCARRIERS));
    this.input = { ...this.base.output };
    this.output = matricesOver(this.received, users, packetSymbols, SUBCARRIERS);
  }

  send(frameNumber: number): void {
    const { base, mobiles, knownRow } = this;
    const { truth, known, estimate } = this.parts.channel;
    if (this.parameters.csi === "perfect") base.know(estimate.response);
    else
      for (let user = 0; user < mobiles.length; user++)
        if (!this.report(user)) base.forget(user, frameNumber);
    const index = base.plan(truth.noisePower, frameNumber);
    base.modulate(frameNumber, index);
    passSegments(truth, this.gains, this.input, this.output);
    for (let user = 0; user < mobiles.length; user++) {
      const { detector, channel, row } = mobiles[user];
      for (let segment = 0; segment < known.segmentCount; segment++) {
        knownRow.start = known.startOf(segment, user);
        row.start = channel.startOf(segment);
        multiply(knownRow, this.weights, row);
      }
      channel.noisePower = truth.noisePower;
      detector.indices.fill(index);
      detector.begin(frameNumber);
    }
  }

  detect(): void {
    for (const { detector, received, channel } of this.mobiles) detector.iterate(received, channel);
  }

  /** Returns whether the base station got a report that it takes. */
  private report(user: number): boolean {
    if (this.reporters.length === 0) return false;
    const { channel, feedback } = this.parts;
    const reporter = this.reporters[user];
    const count = reporter.taps.re.length;
    if (channel.multipath) reporter.fit(channel.estimate.response, channel.estimate.startOf(0, user), 1);
    else copyIq(channel.estimatedTaps, user * count, reporter.taps, 0, count);
    reporter.quantise();
    if (!feedback.carry(reporter.bits)) return false;
    this.base.accept(user, reporter.bits);
    return true;
  }
}
