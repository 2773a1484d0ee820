import type { Arena } from "../../dsp/arena.js";
import type { FeedbackDatagrams } from "../feedback/datagrams.js";
import { mergeFeedback } from "../feedback/status.js";
import type { StationOffsets } from "../plan.js";
import { addCounters, type StageReport } from "../report.js";
import { Block, type Ring } from "../ring.js";
import type { Sender } from "../stations.js";
import { blockSamplesAt, LOOP_BLOCKS } from "../wiring.js";
import { Stage, tracesOfSamples } from "./stage.js";

export interface TransmitPorts {
  /** The reverse path. */
  readonly input?: Ring;
  readonly output: Ring;
}

export interface TransmitOptions {
  readonly senders: readonly Sender[];
  readonly sampleRateHz: number;
  /** A sender with a fast clock makes more samples a block, so that none falls behind the others. */
  readonly offsets?: readonly StationOffsets[];
  /** Feedback from another process is heard as it comes, and never waited for. */
  readonly isFeedbackForeign?: boolean;
  /** It comes through a radio, and so never before its time. */
  readonly isFeedbackLive?: boolean;
  readonly datagrams?: FeedbackDatagrams;
}

export class TransmitStage extends Stage<TransmitPorts> {
  private readonly senders: readonly Sender[];
  private readonly samplesPerBlock: readonly number[];
  private readonly sent: Block;
  private readonly heard: Block | undefined;
  private readonly options: TransmitOptions;
  private blocks = 0;
  private samplesHeard = 0;

  constructor(arena: Arena, ports: TransmitPorts, options: TransmitOptions) {
    super(ports);
    const { senders, sampleRateHz, offsets } = options;
    this.options = options;
    this.senders = senders;
    this.samplesPerBlock = senders.map(
      (_, s) => blockSamplesAt(sampleRateHz) * (1 + (offsets?.[s]?.clockPpm ?? 0) / 1e6),
    );
    this.sent = new Block(arena, ports.output.shape);
    this.heard = ports.input && new Block(arena, ports.input.shape);
  }

  override get ready(): boolean {
    if (this.options.isFeedbackForeign) return this.ports.output.canPush || this.hasForeignBlock;
    return this.blocks < LOOP_BLOCKS ? this.ports.output.canPush : super.ready;
  }

  step(): void {
    const { senders, sent, ports } = this;
    if (ports.output.abandoned) {
      this.end();
      return;
    }
    if (this.options.isFeedbackForeign) {
      while (this.hasForeignBlock) this.hearListeners();
      this.options.datagrams?.deliverTo(senders);
      if (!ports.output.canPush) return;
    } else if (this.blocks >= LOOP_BLOCKS) {
      this.hearListeners();
    }

    let isAnySending = false;
    for (let s = 0; s < senders.length; s++) {
      sent.counts[s] = senders[s].read(sent.stations[s], this.countDue(s));
      isAnySending ||= sent.counts[s] === this.countDue(s);
    }
    // A sender that has finished is silent while the others go on.
    const longest = sent.largestCount();
    for (let s = 0; s < senders.length; s++) sent.padTo(s, isAnySending ? this.countDue(s) : longest);

    if (longest > 0) ports.output.push(sent);
    this.samples += sent.counts[0];
    this.blocks++;
    if (!isAnySending) this.end();
  }

  override finish(): void {
    for (const sender of this.senders) sender.finish();
  }

  override report(withTraces: boolean): StageReport {
    const all = this.senders.map(({ counters }) => counters);
    const framesSent = Math.max(...all.map((counters) => counters.framesSent));
    return {
      samples: this.samples,
      sent: { ...all.reduce(addCounters), framesSent },
      sendersFeedback: mergeFeedback(this.senders.map(({ feedback }) => feedback)),
      traces: withTraces ? tracesOfSamples(this.sent.antennas[0], this.sent.counts[0]) : undefined,
    };
  }

  /** A recording of feedback could otherwise be heard long before its time. */
  private get hasForeignBlock(): boolean {
    const isDue = this.options.isFeedbackLive || this.samplesHeard < this.samples;
    return (this.ports.input?.blocks ?? 0) > 0 && isDue;
  }

  private countDue(sender: number): number {
    const perBlock = this.samplesPerBlock[sender];
    return Math.floor((this.blocks + 1) * perBlock) - Math.floor(this.blocks * perBlock);
  }

  private hearListeners(): void {
    const { senders, heard } = this;
    if (heard === undefined || !this.ports.input?.pop(heard)) return;
    this.samplesHeard += heard.counts[0];
    for (let s = 0; s < senders.length; s++) {
      const station = Math.min(s, heard.counts.length - 1); // one stream serves all senders
      senders[s].reverse?.write(heard.stations[station], heard.counts[station]);
    }
  }
}
