import { roundUp } from "../../common/units.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { CHIP_MARGIN, ChipChannel } from "../../dsp/chip-channel.js";
import { clearIq, copyIq } from "../../dsp/vector.js";
import type { Header } from "../../frame/header.js";
import type { LeadIn } from "../../frame/lead-in.js";
import { BLOCK_CHIPS, type SingleCarrierFrame } from "../../frame/single-carrier.js";
import type { ChipDetector } from "../../schemes/chips.js";
import type { Delivery } from "../delivery.js";
import type { ReceiverProbes } from "../receiver.js";
import { ChannelEstimator } from "./channel-estimator.js";
import { HeaderReader } from "./header-reader.js";
import { TAIL_TAPS } from "./path-locator.js";
import { TrainingEstimator } from "./training.js";

/** The detector is never told of less noise than this share of the signal, since no estimate is exact. */
const NOISE_FLOOR = 1e-3;

/** From one frame's chips to its packets: the header, then the channel and the scheme's detector in turns. */
export class Demodulator implements ReceiverProbes {
  /** Input: matched-filter output, one value a chip, from the response's first tap. */
  readonly received: Iq;
  readonly estimator: ChannelEstimator;
  /** Output of `detect`, at the scale of `received`. */
  signalPower = 0;
  noisePower = 0;
  /** Of the last detected frame, for the probes. */
  mainTap = 0;
  private readonly response: Iq;
  private readonly frame: SingleCarrierFrame;
  private readonly leadIn: LeadIn;
  private readonly detector: ChipDetector;
  private readonly training: TrainingEstimator;
  private readonly headerReader: HeaderReader;
  /** Preamble and header alone, and with the payload's soft chips. */
  private readonly leadChips: Iq;
  private readonly knownChips: Iq;
  private readonly payloadReceived: Iq;
  private readonly payloadChannel: ChipChannel;
  private readonly leadEchoes: Iq;

  constructor(arena: Arena, frame: SingleCarrierFrame, leadIn: LeadIn, detector: ChipDetector) {
    const tapCount = roundUp(frame.delaySpanChips + 2 * TAIL_TAPS, 4);
    this.frame = frame;
    this.leadIn = leadIn;
    this.detector = detector;
    this.training = new TrainingEstimator(arena, frame.leadChips, tapCount);
    this.headerReader = new HeaderReader(arena, frame, leadIn);
    this.estimator = new ChannelEstimator(arena, frame, tapCount);
    this.received = arena.iq(this.estimator.channel.receivedCount, CHIP_MARGIN);
    this.response = arena.iq(tapCount);
    this.leadChips = arena.iq(frame.leadChips, CHIP_MARGIN);
    this.knownChips = arena.iq(this.estimator.channel.chipCount, CHIP_MARGIN);
    this.payloadChannel = new ChipChannel(arena, {
      chipCount: frame.payload.chipCount,
      blockChips: BLOCK_CHIPS,
      tapCount,
    });
    this.payloadReceived = arena.iq(this.payloadChannel.receivedCount, CHIP_MARGIN);
    this.leadEchoes = arena.iq(frame.leadChips + tapCount);
    leadIn.writePreamble(this.leadChips);
  }

  /** Fills `header` and returns true if it passes its check. */
  readHeader(mainDelay: number, expected: Readonly<Header> | undefined, header: Header): boolean {
    const { leadChips, received, training } = this;
    const { preambleChips } = this.frame;
    clearIq(leadChips, preambleChips);
    training.estimate(received, leadChips, preambleChips, mainDelay);
    if (!this.headerReader.read(received, training, expected, header)) return false;
    this.assumeHeader(header);
    return true;
  }

  assumeHeader(header: Readonly<Header>): void {
    this.leadIn.writeHeader(header, this.leadChips);
  }

  /** The first estimate of the frame's channel, from its preamble, header and pilot. */
  estimateChannel(mainDelay: number): void {
    const { estimator, frame, received, training } = this;
    training.estimate(received, this.leadChips, frame.leadChips, mainDelay);
    estimator.begin(training);
    estimator.trimTail(received);
    copyIq(this.leadChips, 0, this.knownChips, 0, frame.leadChips);
    this.detector.begin();
    this.refineChannel();
  }

  /**
   * Runs the detector until every packet's CRC has passed, or it has no stage left. `isThorough` asks
   * for one more estimate from the decided chips, which no packet needs but which sharpens the offsets.
   */
  detect(delivery: Delivery, isThorough: boolean): void {
    const { detector, estimator, frame, knownChips, received } = this;
    const { report } = delivery;
    let pending = report.packetOk.length;
    while (pending > 0 && report.iterations < detector.maxIterations) {
      this.preparePayload();
      report.iterations++;
      if (detector.iterate(this.payloadReceived, this.payloadChannel))
        pending -= this.confirmPackets(delivery);
      if (isThorough || (pending > 0 && report.iterations < detector.maxIterations)) this.refineChannel();
    }
    const exactChips = isThorough && pending === 0 ? estimator.channel.chipCount : frame.leadChips;
    this.noisePower = estimator.noisePower(received, knownChips, exactChips);
    this.signalPower = frame.payload.meanPower * estimator.powerGain(exactChips);
    const { blockCount, mainDelay, tapCount, taps } = estimator.channel;
    copyIq(taps, (blockCount >> 1) * tapCount, this.response, 0, tapCount);
    this.mainTap = mainDelay;
  }

  readSymbols(slot: number, out: Iq): number {
    return this.detector.readSymbols(slot, out);
  }

  readImpulseResponse(out: Iq): number {
    const count = Math.min(out.re.length, this.response.re.length);
    copyIq(this.response, 0, out, 0, count);
    return count;
  }

  /** Returns how many packets passed for the first time. */
  private confirmPackets(delivery: Delivery): number {
    const { detector } = this;
    const { packetOk } = delivery.report;
    let passed = 0;
    for (let slot = 0; slot < packetOk.length; slot++) {
      if (packetOk[slot] || !delivery.check(slot, detector.bits[slot])) continue;
      detector.confirm(slot);
      passed++;
    }
    return passed;
  }

  private refineChannel(): void {
    const { leadChips, payload } = this.frame;
    copyIq(this.detector.softChips, 0, this.knownChips, leadChips, payload.chipCount);
    this.estimator.refine(this.received, this.knownChips);
  }

  /** Gives the detector the payload as if it had been sent alone, with the channel as now estimated. */
  private preparePayload(): void {
    const { estimator, leadEchoes, payloadChannel, payloadReceived, received } = this;
    const { leadChips, payload } = this.frame;
    const { channel } = estimator;
    const { tapCount } = channel;
    channel.convolveOnto(this.leadChips, -1, received, leadEchoes, leadChips + tapCount);
    copyIq(received, leadChips, payloadReceived, 0, payloadChannel.receivedCount);
    copyIq(leadEchoes, leadChips, payloadReceived, 0, tapCount);
    copyIq(
      channel.taps,
      (leadChips / BLOCK_CHIPS) * tapCount,
      payloadChannel.taps,
      0,
      payloadChannel.taps.re.length,
    );
    payloadChannel.activeDelays.set(channel.activeDelays);
    payloadChannel.activeCount = channel.activeCount;
    payloadChannel.mainDelay = channel.mainDelay;
    payloadChannel.noisePower = Math.max(
      estimator.noisePower(received, this.knownChips, leadChips) +
        payload.meanPower * estimator.smoother.errorPower,
      NOISE_FLOOR * payload.meanPower * estimator.powerGain(channel.chipCount),
    );
  }
}
