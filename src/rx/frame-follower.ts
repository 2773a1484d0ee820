import { dbFromPower } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { AIR_FORMAT_VERSION, blankHeader, FRAME_NUMBER_MODULUS, type Header } from "../frame/header.js";
import type { BurstShape, Preamble } from "../frame/preamble.js";
import { schemeNamed } from "../schemes/registry.js";
import type { ClockTracker } from "./clock-tracker.js";
import { Delivery } from "./delivery.js";
import type {
  AcquisitionProbe,
  PacketCounters,
  ReceiverCounters,
  ReceiverEstimates,
  ReceiverOptions,
} from "./receiver.js";
import { RunFollower } from "./run-follower.js";
import { FrontEnd } from "./single-carrier/front-end.js";
import { PreambleSearch } from "./single-carrier/preamble-search.js";

/** Lock is lost when this many frames in a row are not where they are expected. */
const MISSES_TO_LOSE_LOCK = 8;
/** In this many of them the payload is tried without its header. */
const RESCUES = 2;

/** A waveform's way to read headers, and to track time and carrier. */
export interface FrameSynchroniser {
  readonly clock: ClockTracker;
  readonly cyclesPerSample: number;
  /** When the present frame's first chip arrives. */
  readonly startTime: number;
  /** `readHeader` needs the samples up to this far beyond its time; by default the whole frame. */
  readonly headSamples?: number;
  /** Looks for a frame at this time and offset. Nothing that is tracked changes until its header has passed. */
  readHeader(
    time: number,
    cyclesPerSample: number,
    expected: Readonly<Header> | undefined,
    header: Header,
  ): boolean;
  /** Another transmitter has other offsets and another channel. */
  forgetTransmitter(): void;
  /** Takes the time of a frame whose header has passed. `isFound` says that a search found it. */
  observeArrival(isFound: boolean): void;
}

/**
 * Decides where to look next. While locked it goes straight to where the next frame is due. When one
 * is not there it also searches, from just behind the last good preamble, since dropped samples make
 * a frame come early. Every step waits for a fixed sample number, so the input's cuts change nothing.
 */
export abstract class FrameFollower {
  readonly counters: ReceiverCounters;
  readonly slotCounters: readonly PacketCounters[];
  readonly estimates: ReceiverEstimates = {
    locked: false,
    snrDb: Number.NaN,
    cfoHz: Number.NaN,
    clockPpm: Number.NaN,
    clockPpmDeviation: Number.NaN,
  };
  readonly acquisition: AcquisitionProbe = {
    measureFrame: () => this.search.measure(this.synchroniser.startTime),
    take: () => this.search.takeAcquisition(),
  };
  protected abstract readonly synchroniser: FrameSynchroniser;
  protected readonly options: ReceiverOptions;
  protected readonly frontEnd: FrontEnd;
  protected readonly delivery: Delivery;
  protected readonly header = blankHeader();
  private readonly search: PreambleSearch;
  private readonly run = new RunFollower();
  private readonly expected = blankHeader();
  private readonly preambleSamples: number;
  /** Whether a frame is due at the tracked time, and how many before it were not there. */
  private isExpecting = false;
  private misses = 0;
  private hasCandidate = false;
  private hasToldOfNewerFormat = false;
  /** Where a frame was looked for whose header has passed, while its payload is still arriving. */
  private openFrameTime: number | undefined;
  private isStale = false;
  private isRescued = false;

  constructor(arena: Arena, options: ReceiverOptions, shape: BurstShape, preamble: Preamble) {
    const { parameters, scheme } = options.setup;
    this.options = options;
    this.frontEnd = new FrontEnd(arena, shape, options.sampleRateHz);
    this.search = new PreambleSearch(arena, shape, this.frontEnd, preamble);
    this.delivery = new Delivery(arena, schemeNamed(scheme).slots(parameters), options);
    this.counters = this.delivery.counters;
    this.slotCounters = this.delivery.slotCounters;
    this.preambleSamples = shape.preambleChips * this.frontEnd.samplesPerChip;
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

  /** Called as soon as a new frame's header has passed, with the time at which it was looked for. */
  protected takeHeader?(expectedTime: number): void;

  /** Takes `header` as that of the frame just read, and returns false if that is of no use. */
  protected assumeHeader?(): boolean;

  /** Called once the whole frame has arrived: begins the delivery's frame and checks its packets. */
  protected abstract detectPayload(): void;

  /** Learns from the detected frame, and calls `endFrame`. */
  protected abstract deliverFrame(): void;

  protected endFrame(signalPower: number, noisePower: number): void {
    const { counters, estimates, synchroniser } = this;
    estimates.cfoHz = synchroniser.cyclesPerSample * this.options.sampleRateHz;
    estimates.clockPpm = synchroniser.clock.clockError * 1e6;
    estimates.clockPpmDeviation = synchroniser.clock.clockDeviation * 1e6;
    this.delivery.endFrame(signalPower, noisePower);
    estimates.snrDb = dbFromPower(counters.signalPowerSum / counters.noisePowerSum);
  }

  /** Takes every step for which the samples are there. */
  private advance(): void {
    const { frontEnd, search } = this;
    const { history } = frontEnd;
    const { headSamples = frontEnd.samplesAfter } = this.synchroniser;
    for (;;) {
      const dueTime = this.synchroniser.clock.arrivalSample;
      const isDueNext =
        this.isExpecting && (this.misses === 0 || search.time > dueTime - this.preambleSamples);
      if (this.openFrameTime !== undefined) {
        if (history.end < this.openFrameTime + frontEnd.samplesAfter) return;
        this.openFrameTime = undefined;
        this.closeFrame();
      } else if (this.hasCandidate) {
        if (history.end < search.startTime + headSamples) return;
        this.hasCandidate = false;
        frontEnd.conditioner.reset();
        this.openFrame(search.startTime, search.cyclesPerSample, true);
      } else if (isDueNext) {
        if (history.end < dueTime + headSamples) return;
        if (!this.openFrame(dueTime, this.synchroniser.cyclesPerSample, false)) this.missFrame(dueTime);
      } else {
        if (history.end < search.samplesNeeded) return;
        this.hasCandidate = search.step();
      }
    }
  }

  /** Reads a header, and returns whether a frame is there. */
  private openFrame(time: number, cyclesPerSample: number, isFound: boolean): boolean {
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
    this.isRescued = !hasHeader;
    this.isStale = kind === "stale";
    if (this.isStale) {
      counters.framesStale++;
    } else {
      run.accept(header, kind, seconds);
      counters.framesMissed += run.skipped;
      this.takeHeader?.(time);
    }
    this.search.time = Math.max(time, startSample) + this.preambleSamples;
    this.openFrameTime = time;
    return true;
  }

  private closeFrame(): void {
    if (!this.isStale && !this.isRescued) this.detectPayload();
    if (!this.isStale) this.deliverFrame();
    this.misses = 0;
    this.isExpecting = true;
    Object.assign(this.expected, this.header);
    this.expectNextFrame();
    if (this.header.isLast) this.stopExpecting("runEnded", Math.round(this.synchroniser.startTime));
  }

  /**
   * A fade can swallow the header and spare the payload. A packet is whitened by its frame number, so
   * one that passes its CRC proves the header that was expected.
   */
  private rescueFrame(): boolean {
    if (this.assumeHeader === undefined || this.misses >= RESCUES) return false;
    Object.assign(this.header, this.expected);
    if (!this.assumeHeader()) return false;
    this.detectPayload();
    return this.delivery.report.packetOk.includes(1);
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
