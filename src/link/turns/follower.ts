import type { RadioSink } from "../../../hardware/soapy/sink.js";
import { RadioSource } from "../../../hardware/soapy/source.js";
import type { RadioPort } from "../../../hardware/soapy/status.js";
import type { SampleSink } from "../../../hardware/stream.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { copyIq } from "../../dsp/vector.js";
import { FeedbackReceiver } from "../../rx/feedback.js";
import { TOKEN, type TurnPlan } from "./timing.js";

/** A radio's samples, searched on their way for the leader's token. */
export class FollowingSource extends RadioSource {
  private readonly finder: FeedbackReceiver;
  private samples = 0;

  constructor(arena: Arena, port: RadioPort, sampleRateHz: number, turns: TurnPlan) {
    super(arena, port, sampleRateHz);
    const { reactionSeconds, tokenFormat, tokenSample } = turns;
    let quietUntil = 0;
    const hear = (message: Uint8Array): void => {
      // The token is sent several times.
      if (message[0] !== TOKEN[0] || this.samples < quietUntil) return;
      tokenSample[0] = this.samples;
      quietUntil = this.samples + reactionSeconds * sampleRateHz;
    };
    this.finder = new FeedbackReceiver(arena, tokenFormat, sampleRateHz, { hear });
  }

  override read(channels: readonly Iq[], maxCount: number): number {
    const count = super.read(channels, maxCount);
    this.samples += count;
    this.finder.write(channels, count);
    return count;
  }
}

/** Keeps the newest of a listener's answers, one sample for each received, and sends them after a token. */
export class FollowingSink implements SampleSink {
  private readonly sink: RadioSink;
  private readonly sampleRateHz: number;
  private readonly turns: TurnPlan;
  /** A ring. */
  private readonly newest: readonly Iq[];
  private samples = 0;
  private answeredSample = 0;

  constructor(arena: Arena, sink: RadioSink, sampleRateHz: number, turns: TurnPlan) {
    this.sink = sink;
    this.sampleRateHz = sampleRateHz;
    this.turns = turns;
    this.newest = [arena.iq(Math.ceil(turns.answerSeconds * sampleRateHz))];
  }

  get clippedValues(): number {
    return this.sink.clippedValues;
  }

  write(channels: readonly Iq[], count: number): void {
    const { newest, sink, turns } = this;
    const { length } = newest[0].re;
    const beforeWrap = Math.min(count, length - (this.samples % length));
    copyIq(channels[0], 0, newest[0], this.samples % length, beforeWrap);
    copyIq(channels[0], beforeWrap, newest[0], 0, count - beforeWrap);
    this.samples += count;

    const tokenSample = turns.tokenSample[0];
    if (tokenSample === this.answeredSample || this.samples < tokenSample) return;
    this.answeredSample = tokenSample;
    const oldest = this.samples % length;
    sink.latestStartSeconds = tokenSample / this.sampleRateHz + turns.reactionSeconds;
    sink.writeRange(newest, oldest, length - oldest);
    sink.writeRange(newest, 0, oldest);
    sink.endBurst(0);
  }

  close(): void {
    this.sink.close();
  }
}
