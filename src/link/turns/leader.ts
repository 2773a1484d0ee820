import type { RadioSink } from "../../../hardware/soapy/sink.js";
import type { SampleSink } from "../../../hardware/stream.js";
import { powerFromDb } from "../../common/units.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { copyIq } from "../../dsp/vector.js";
import { burstSeconds } from "../../frame/feedback.js";
import { FeedbackTransmitter } from "../../tx/feedback.js";
import type { Air } from "../plan.js";
import { TOKEN, type TurnPlan } from "./timing.js";

const TOKENS = 4;
/** A frame's pulses and delay reach this far into the next. That much is sent at the end of a turn, and again. */
const OVERLAP_CHIPS = 96;

/** Silence, then tokens: the receiver has read the last frame by the time that it hears one. */
function tokensOf(arena: Arena, { layout, sampleRateHz }: Air, { tokenFormat }: TurnPlan): Iq {
  const power = layout.signalPower * powerFromDb(tokenFormat.boostDb ?? 0);
  const transmitter = new FeedbackTransmitter(arena, tokenFormat, sampleRateHz, power);
  const spacing = Math.ceil(2 * burstSeconds(tokenFormat) * sampleRateHz);
  const tokens = arena.iq((TOKENS + 1) * spacing);
  for (let n = 1; n <= TOKENS; n++) transmitter.send(TOKEN, n * spacing, 0);
  transmitter.read([tokens], tokens.re.length);
  return tokens;
}

/** Cuts one antenna's signal into turns, between frames. The signal's time stands still while it listens. */
export class LeadingSink implements SampleSink {
  private readonly sink: RadioSink;
  private readonly listenSeconds: number;
  private readonly turnSamples: number;
  private readonly tokens: readonly Iq[];
  private readonly overlap: readonly Iq[];
  private samples = 0;
  private turns = 1;
  private overlapSamples = 0;

  constructor(arena: Arena, sink: RadioSink, air: Air, turns: TurnPlan) {
    const { layout, sampleRateHz } = air;
    this.sink = sink;
    this.listenSeconds = turns.listenSeconds;
    this.turnSamples = turns.dataFrames * layout.frameSeconds * sampleRateHz;
    this.tokens = [tokensOf(arena, air, turns)];
    this.overlap = [arena.iq(Math.ceil((OVERLAP_CHIPS * sampleRateHz) / layout.chipRateHz))];
  }

  get clippedValues(): number {
    return this.sink.clippedValues;
  }

  wait(): boolean {
    return this.sink.wait();
  }

  write(channels: readonly Iq[], count: number): void {
    const [overlap] = this.overlap;
    for (let start = 0; start < count; ) {
      if (this.overlapSamples === overlap.re.length) this.changeTurn();
      const toCut = Math.round(this.turns * this.turnSamples) - this.samples;
      const part = Math.min(count - start, toCut > 0 ? toCut : overlap.re.length - this.overlapSamples);
      if (toCut <= 0) {
        copyIq(channels[0], start, overlap, this.overlapSamples, part);
        this.overlapSamples += part;
      }
      this.sink.writeRange(channels, start, part);
      this.samples += part;
      start += part;
    }
  }

  close(): void {
    this.sink.close();
  }

  private changeTurn(): void {
    const { sink, tokens } = this;
    sink.write(tokens, tokens[0].re.length);
    sink.endBurst(this.listenSeconds);
    sink.write(this.overlap, this.overlapSamples);
    this.overlapSamples = 0;
    this.turns++;
  }
}
