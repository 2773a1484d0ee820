import type { Arena } from "../../dsp/arena.js";
import { DOWNLINK_SYNC_KEY, downlinkFrame } from "../../frame/downlink.js";
import type { FeedbackStatus, TerminalStatus } from "../../frame/feedback.js";
import { Preamble } from "../../frame/preamble.js";
import { schemeNamed } from "../../schemes/registry.js";
import { FrameFollower } from "../frame-follower.js";
import type { Receiver, ReceiverOptions } from "../receiver.js";
import { BodyReader } from "./body-reader.js";
import { ReportSender } from "./report-sender.js";
import { DownlinkSynchroniser } from "./synchroniser.js";

/** One terminal. It reports as soon as a frame's head has arrived, and detects its packet at the frame's end. */
export class DownlinkReceiver extends FrameFollower implements Receiver {
  readonly probes: BodyReader;
  readonly feedback: Readonly<FeedbackStatus>;
  protected readonly synchroniser: DownlinkSynchroniser;
  private readonly reports: ReportSender;
  private readonly rows: readonly [TerminalStatus];

  constructor(arena: Arena, options: ReceiverOptions) {
    const frame = downlinkFrame(schemeNamed(options.setup.scheme), options.setup.parameters);
    super(arena, options, frame, new Preamble(arena, frame.preambleChips, DOWNLINK_SYNC_KEY));
    this.synchroniser = new DownlinkSynchroniser(arena, frame, this.frontEnd, options.sampleRateHz);
    this.probes = new BodyReader(arena, frame, this.synchroniser, options);
    this.reports = new ReportSender(arena, frame, options);
    this.feedback = this.reports.status;
    this.rows = [
      {
        terminal: options.station ?? 0,
        state: "absent",
        snrDb: Number.NaN,
        cfoHz: Number.NaN,
        clockPpm: Number.NaN,
        timingSeconds: Number.NaN,
        joinedSeconds: Number.NaN,
        frames: 0,
        iterations: 0,
      },
    ];
  }

  get terminals(): readonly Readonly<TerminalStatus>[] {
    const { counters, estimates } = this;
    const row = this.rows[0];
    if (counters.framesDetected > 0) row.state = estimates.locked || this.header.isLast ? "joined" : "lost";
    row.snrDb = estimates.snrDb;
    row.cfoHz = estimates.cfoHz;
    row.clockPpm = estimates.clockPpm;
    row.frames = counters.framesDetected;
    row.iterations = counters.iterations;
    return this.rows;
  }

  protected override takeHeader(expectedTime: number): void {
    const { header, reports, synchroniser } = this;
    const { sounder, headSamples, cyclesPerSample } = synchroniser;
    reports.hear(header, sounder.isHeaderDecoded);
    if (!header.isLast)
      reports.report(
        header,
        sounder,
        expectedTime + headSamples,
        cyclesPerSample * this.options.sampleRateHz,
      );
  }

  protected detectPayload(): void {
    const { delivery, header } = this;
    const startSample = Math.round(this.synchroniser.startTime);
    const row = this.rows[0];
    if (Number.isNaN(row.joinedSeconds)) row.joinedSeconds = startSample / this.options.sampleRateHz;
    delivery.beginFrame(header, startSample);
    for (let slot = 0; slot < delivery.slotCounters.length; slot++)
      if (slot !== row.terminal) delivery.setSlotHeader(slot, undefined);
    this.probes.detect(header, delivery);
  }

  protected deliverFrame(): void {
    const { sounder } = this.synchroniser;
    this.endFrame(sounder.signalPower, sounder.noisePower);
  }
}
