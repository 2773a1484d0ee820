import { dbFromPower } from "../../common/units.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { AIR_FORMAT_VERSION, blankHeader, FRAME_NUMBER_MODULUS } from "../../frame/header.js";
import { LeadIn } from "../../frame/lead-in.js";
import { singleCarrierFrame } from "../../frame/single-carrier.js";
import { schemeNamed } from "../../schemes/registry.js";
import { Delivery } from "../delivery.js";
import type {
  PacketCounters,
  Receiver,
  ReceiverCounters,
  ReceiverEstimates,
  ReceiverOptions,
} from "../receiver.js";
import { RunFollower } from "../run-follower.js";
import { Demodulator } from "./demodulator.js";
import { FrontEnd } from "./front-end.js";
import { PreambleSearch } from "./preamble-search.js";
import { Synchroniser } from "./synchroniser.js";

/** Lock is lost when this many frames in a row are not where they are expected. */
const MISSES_TO_LOSE_LOCK = 8;
/** In this many of them the payload is tried without its header. */
const RESCUES = 2;

/**
 * Decides where to look next. While locked it goes straight to where the next frame is due. When one
 * is not there it also searches, from just behind the last good preamble, since dropped samples make
 * a frame come early. Every step waits for a fixed sample number, so the input's cuts change nothing.
 */
export class SingleCarrierReceiver implements Receiver {
  readonly counters: ReceiverCounters;
  readonly slotCounters: readonly PacketCounters[];
  readonly estimates: ReceiverEstimates = {
    locked: false,
    snrDb: Number.NaN,
    cfoHz: Number.NaN,
    clockPpm: Number.NaN,
    clockPpmDeviation: Number.NaN,
  };
  readonly probes: Demodulator;
  private readonly options: ReceiverOptions;
  private readonly frontEnd: FrontEnd;
  private readonly search: PreambleSearch;
  private readonly synchroniser: Synchroniser;
  private readonly delivery: Delivery;
  private readonly run = new RunFollower();
  private readonly header = blankHeader();
  private readonly expected = blankHeader();
  private readonly preambleSamples: number;
  /** Whether a frame is due at the tracked time, and how many before it were not there. */
  private isExpecting = false;
  private misses = 0;
  private hasCandidate = false;
  private hasToldOfNewerFormat = false;

  constructor(arena: Arena, options: ReceiverOptions) {
    const { parameters } = options.setup;
    const scheme = schemeNamed(options.setup.scheme);
    const slots = scheme.slots(parameters);
    const frame = singleCarrierFrame(scheme, parameters);
    const leadIn = new LeadIn(arena, frame, frame.payload.meanPower);
    this.options = options;
    this.frontEnd = new FrontEnd(arena, frame, options.sampleRateHz);
    this.search = new PreambleSearch(arena, frame, this.frontEnd, leadIn.preamble);
    this.probes = new Demodulator(arena, frame, leadIn, frame.mapping.createDetector(arena, parameters));
    this.synchroniser = new Synchroniser(arena, frame, this.frontEnd, leadIn, this.probes);
    this.delivery = new Delivery(arena, slots, options);
    this.counters = this.delivery.counters;
    this.slotCounters = this.delivery.slotCounters;
    this.preambleSamples = frame.preambleChips * this.frontEnd.samplesPerChip;
  }

  write(antennas: readonly Iq[], count: number): void {
    const { history } = this.frontEnd;
    for (let start = 0; start < count; ) {
      start += history.append(antennas[0], start, count - start);
      this.advance();
    }
    this.counters.samples += count;
    this.counters.invalidValues = history.invalidValues;
  }

  end(): void {
    const { frontEnd, search } = this;
    frontEnd.streamEnd = this.counters.samples;
    const lookAhead = Math.ceil(search.samplesNeeded - search.time) + 2 * frontEnd.samplesAfter;
    while (frontEnd.history.end < frontEnd.streamEnd + lookAhead) {
      frontEnd.history.appendZeros(frontEnd.streamEnd + lookAhead - frontEnd.history.end);
      this.advance();
    }
  }

  /** Takes every step for which the samples are there. */
  private advance(): void {
    const { frontEnd, search } = this;
    const { history } = frontEnd;
    for (;;) {
      const dueTime = this.synchroniser.clock.arrivalSample;
      const isDueNext =
        this.isExpecting && (this.misses === 0 || search.time > dueTime - this.preambleSamples);
      if (this.hasCandidate) {
        if (history.end < search.startTime + frontEnd.samplesAfter) return;
        this.hasCandidate = false;
        frontEnd.conditioner.reset();
        this.receiveFrame(search.startTime, search.cyclesPerSample, true);
      } else if (isDueNext) {
        if (history.end < dueTime + frontEnd.samplesAfter) return;
        if (!this.receiveFrame(dueTime, this.synchroniser.cyclesPerSample, false)) this.missFrame(dueTime);
      } else {
        if (history.end < search.samplesNeeded) return;
        this.hasCandidate = search.step();
      }
    }
  }

  /** Returns whether a frame is there. */
  private receiveFrame(time: number, cyclesPerSample: number, isFound: boolean): boolean {
    const { counters, header, run, synchroniser } = this;
    if (time + this.preambleSamples > this.frontEnd.streamEnd) return false;
    const hasHeader = synchroniser.readHeader(
      time,
      cyclesPerSample,
      isFound ? undefined : this.expected,
      header,
    );
    if (!hasHeader && (isFound || !this.rescueFrame())) return false;
    const startSample = Math.round(synchroniser.startTime);
    if (header.version !== AIR_FORMAT_VERSION) {
      if (header.version > AIR_FORMAT_VERSION && !this.hasToldOfNewerFormat) {
        this.hasToldOfNewerFormat = true;
        this.options.onEvent?.("newerFormat", startSample);
      }
      return false;
    }
    const seconds = startSample / this.options.sampleRateHz;
    const kind = run.kindOf(header, seconds);
    const isNewRun = kind === "first" || kind === "restart";
    if (isNewRun) synchroniser.forgetTransmitter();
    synchroniser.observeArrival(isFound || isNewRun);
    if (kind === "restart") this.options.onEvent?.("restarted", startSample);
    if (isNewRun && header.setupTag !== this.delivery.setupTag)
      this.options.onEvent?.("setupMismatch", startSample);
    if (!this.estimates.locked) this.options.onEvent?.("locked", startSample);
    this.estimates.locked = true;
    if (kind === "stale") {
      counters.framesStale++;
    } else {
      run.accept(header, kind, seconds);
      counters.framesMissed += run.skipped;
      if (hasHeader) this.detectPayload();
      this.deliverFrame();
    }
    this.misses = 0;
    this.isExpecting = true;
    this.search.time = Math.max(time, startSample) + this.preambleSamples;
    Object.assign(this.expected, header);
    this.expectNextFrame();
    if (header.isLast) this.stopExpecting("runEnded", startSample);
    return true;
  }

  /**
   * A fade can swallow the header and spare the payload. A packet is whitened by its frame number, so
   * one that passes its CRC proves the header that was expected.
   */
  private rescueFrame(): boolean {
    if (!this.synchroniser.hasChips || this.misses >= RESCUES) return false;
    Object.assign(this.header, this.expected);
    this.probes.assumeHeader(this.header);
    this.detectPayload();
    return this.delivery.report.packetOk.includes(1);
  }

  private detectPayload(): void {
    const { delivery, synchroniser } = this;
    synchroniser.settle();
    delivery.beginFrame(this.header, Math.round(synchroniser.startTime));
    this.probes.detect(delivery, synchroniser.wantsSharpOffsets);
  }

  private deliverFrame(): void {
    const { counters, delivery, estimates, probes: demodulator, synchroniser } = this;
    const { power } = this.frontEnd.conditioner;
    synchroniser.observeOffsets();
    estimates.cfoHz = synchroniser.cyclesPerSample * this.options.sampleRateHz;
    estimates.clockPpm = synchroniser.clock.clockError * 1e6;
    estimates.clockPpmDeviation = synchroniser.clock.clockDeviation * 1e6;
    delivery.endFrame(power * demodulator.signalPower, power * demodulator.noisePower);
    estimates.snrDb = dbFromPower(counters.signalPowerSum / counters.noisePowerSum);
  }

  private missFrame(dueTime: number): void {
    this.expectNextFrame();
    if (++this.misses < MISSES_TO_LOSE_LOCK) return;
    this.counters.lockLosses++;
    this.stopExpecting("lockLost", Math.round(dueTime));
  }

  private expectNextFrame(): void {
    this.synchroniser.clock.advanceFrame();
    this.expected.frameNumber = (this.expected.frameNumber + 1) % FRAME_NUMBER_MODULUS;
  }

  private stopExpecting(reason: "lockLost" | "runEnded", atSample: number): void {
    this.isExpecting = false;
    this.estimates.locked = false;
    this.options.onEvent?.(reason, atSample);
  }
}
