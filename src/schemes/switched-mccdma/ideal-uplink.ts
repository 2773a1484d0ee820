import type { Arena, Iq } from "../../dsp/arena.js";
import { type Matrices, matricesOver, transposed } from "../../dsp/linear-algebra.js";
import { Detector } from "./detector.js";
import { type Direction, type IdealParts, passSegments } from "./ideal-direction.js";
import { indexBitsOf, type McParameters, SUBCARRIERS } from "./parameters.js";
import { Selector } from "./selector.js";
import { createStreams, type StreamModulator } from "./stream-modulator.js";

/** The base station picks an index from its estimate, and sends it to each terminal apart. */
export class IdealUplink implements Direction {
  readonly sent: readonly Uint8Array[];
  readonly decided: readonly Uint8Array[];
  readonly received: Iq;
  private readonly terminals: readonly StreamModulator[];
  private readonly selector: Selector;
  private readonly detector: Detector;
  private readonly command: Uint8Array;
  private readonly gains: Matrices;
  private readonly input: Matrices;
  private readonly output: Matrices;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    private readonly parts: IdealParts,
  ) {
    const { users, antennas, packetSymbols } = parameters;
    const grids = arena.iq(users * packetSymbols * SUBCARRIERS);
    this.terminals = createStreams(arena, parameters, parts.tables, grids);
    this.selector = new Selector(arena, parameters, parts.tables);
    this.detector = new Detector(arena, parameters, parts.tables);
    this.command = new Uint8Array(indexBitsOf(parameters));
    this.sent = this.terminals.map(({ bits }) => bits);
    this.decided = this.detector.bits;
    this.received = arena.iq(antennas * packetSymbols * SUBCARRIERS);
    this.gains = transposed(matricesOver(parts.channel.truth.response, users, antennas, SUBCARRIERS));
    this.input = matricesOver({ re: grids.re }, users, packetSymbols, SUBCARRIERS);
    this.output = matricesOver(this.received, antennas, packetSymbols, SUBCARRIERS);
  }

  send(frameNumber: number): void {
    const { detector, terminals } = this;
    const { channel } = this.parts;
    const chosen = this.selector.select(channel.estimate, 0, detector.present, frameNumber);
    for (let user = 0; user < terminals.length; user++) {
      const used = this.deliver(chosen);
      terminals[user].modulate(frameNumber, used);
      detector.indices[user] = this.parameters.protect === "crc" ? used : chosen;
    }
    passSegments(channel.truth, this.gains, this.input, this.output);
    detector.begin(frameNumber);
  }

  detect(): void {
    this.detector.iterate(this.received, this.parts.channel.known);
  }

  /** The index that one terminal takes: entry 0 if the command fails its check. */
  private deliver(index: number): number {
    const { command } = this;
    for (let i = 0; i < command.length; i++) command[i] = (index >> i) & 1;
    if (!this.parts.feedback.carry(command)) return 0;
    let heard = 0;
    for (let i = 0; i < command.length; i++) heard |= command[i] << i;
    return heard;
  }
}
