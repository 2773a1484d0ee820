import { dbFromPower } from "../../common/units.js";
import type { Arena } from "../../dsp/arena.js";
import { energyOf } from "../../dsp/vector.js";
import { type DownlinkFrame, isReportDue } from "../../frame/downlink.js";
import { indexOf, loopStateOf, ReportMessage } from "../../frame/downlink-messages.js";
import { FEEDBACK_LEAD_SECONDS, type FeedbackStatus } from "../../frame/feedback.js";
import { FRAME_NUMBER_MODULUS, type Header } from "../../frame/header.js";
import type { ChannelReporter } from "../../schemes/grid.js";
import type { ReceiverOptions } from "../receiver.js";
import { ChannelPredictor } from "./predictor.js";
import type { Sounder } from "./sounder.js";

/** A terminal's side of the loop: it reports the channel of each frame's head, in its own time slot. */
export class ReportSender {
  readonly status: FeedbackStatus = {
    state: "off",
    index: Number.NaN,
    ageSeconds: Number.NaN,
    messagesSent: 0,
    messagesUsed: Number.NaN,
    messagesLost: Number.NaN,
    messagesRejected: Number.NaN,
  };
  private readonly frame: DownlinkFrame;
  private readonly options: ReceiverOptions;
  private readonly user: number;
  private readonly reporter: ChannelReporter;
  private readonly predictor: ChannelPredictor;
  private readonly message: ReportMessage;
  private nextFrameNumber = -1;
  private hasToldOfMismatch = false;

  constructor(arena: Arena, frame: DownlinkFrame, options: ReceiverOptions) {
    const { antennas, codebookVersion, reportBits, subcarriers } = frame.format;
    this.frame = frame;
    this.options = options;
    this.user = options.station ?? 0;
    this.reporter = frame.mapping.createReporter(arena, options.setup.parameters, this.user);
    this.predictor = new ChannelPredictor(arena, antennas, subcarriers, frame.predictFrames);
    this.message = new ReportMessage(arena, reportBits);
    this.message.codebookVersion = codebookVersion;
    this.message.terminal = this.user;
    if (frame.reports !== undefined && options.outlet !== undefined) this.status.state = "open";
  }

  /** Takes what the base station says of the loop. */
  hear(header: Readonly<Header>, isDecoded: boolean): void {
    const { status, user } = this;
    status.index = indexOf(header.schemeBits);
    if (!isDecoded || header.frameNumber % this.frame.format.users !== user) return;
    status.state = loopStateOf(header.schemeBits);
    if (status.state !== "mismatch" || this.hasToldOfMismatch) return;
    this.hasToldOfMismatch = true;
    this.options.onNote?.(
      "warn",
      `the base station's codebookVersion is not the ${this.message.codebookVersion} of terminal ${user}; ` +
        "set the same at both ends",
    );
  }

  /** The first slot opens just after `headEndSample`. The burst leaves on the base station's carrier. */
  report(header: Readonly<Header>, sounder: Sounder, headEndSample: number, cfoHz: number): void {
    const { message, predictor, reporter, user } = this;
    const { outlet, sampleRateHz } = this.options;
    const plan = this.frame.reports;
    if (plan === undefined || outlet === undefined) return;
    predictor.predict(sounder.response, sounder.errorEnergy, header.frameNumber === this.nextFrameNumber);
    this.nextFrameNumber = (header.frameNumber + 1) % FRAME_NUMBER_MODULUS;
    const cells = predictor.response.re.length;
    const power = energyOf(predictor.response, 0, cells) / cells;
    if (!(power > 0 && isReportDue(plan, user, header.frameNumber))) return;
    // Every report has the same level, at which the quantiser is finest: a beam matters most in a fade.
    reporter.fit(predictor.response, 0, 1 / Math.sqrt(power));
    reporter.quantise();
    message.bits.set(reporter.bits);
    message.runId = header.runId;
    message.frameNumber = header.frameNumber;
    message.snrDb = dbFromPower(sounder.signalPower / sounder.noisePower);
    message.encode();
    const waitSeconds = FEEDBACK_LEAD_SECONDS + (user % plan.slotsPerFrame) * plan.slotSeconds;
    outlet.send(message.bytes, headEndSample + waitSeconds * sampleRateHz, cfoHz);
    this.status.messagesSent++;
  }
}
