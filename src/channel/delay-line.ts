import { addressOf, type Iq } from "../dsp/arena.js";
import type { Multipath } from "../dsp/multipath.js";
import { deriveSeed } from "../dsp/random.js";
import { clearIq } from "../dsp/vector.js";
import { DopplerClock, PathGain } from "./fading.js";
import type { InputQueue } from "./input-queue.js";
import { MAX_DRIFT_SAMPLES, type Segment } from "./path-filter.js";
import { MAX_PATHS } from "./taps.js";
import type { Workspace } from "./workspace.js";

/** A delay this close to whole samples needs no filter. */
const WHOLE_SAMPLE_TOLERANCE = 1e-6;
/** Fractions of a sample are multiples of 2⁻³², so that their sums are exact however the stream is cut. */
const TIME_GRID = 2 ** 32;
/** Also how finely silence is skipped. */
const MAX_SEGMENT_SAMPLES = 512;
/** While the taps are held, the clocks slip and the fading turns by at most this. Each errs by under −55 dB. */
const HELD_SLIP_SAMPLES = 1 / 512;
const HELD_TURN_RAD = 0.006;

/** One path's true delay and gain at one moment. */
export interface PathResponse {
  readonly delaySeconds: number;
  readonly re: number;
  readonly im: number;
}

/** The largest power of two that is at most `limit`, or 1. */
function powerOfTwoWithin(limit: number): number {
  return (2 ** Math.max(0, Math.floor(Math.log2(limit)))) | 0;
}

/**
 * The paths from one station's antennas to another's, read on the receiver's clock:
 * y_r[n] = Σ_s Σ_p h_rsp[n]·x_s(n·step − τ_p). Segments lie on a fixed grid, so cuts do not show.
 */
export class DelayLine {
  /** The next output lies at time nextSample + fraction on the sender's clock. */
  nextSample = 0;
  fraction = 0;
  step = 1;
  /** An output at time t reads the input from ⌊t⌋ − reachBack to ⌊t⌋ + reachAhead. */
  reachBack = 0;
  reachAhead = 0;
  /** It only delays, by `reachBack`. */
  isWire = false;
  private readonly clock = new DopplerClock();
  private readonly segment: Segment = { samples: 1, hold: 1, fraction: 0.5, drift: 0.5, afterKnot: 0 };
  /** By path, then by antenna pair at index receiving·senderAntennas + sending. */
  private readonly gains: PathGain[][] = [];
  /** The paths, longest first: their delays in samples, and for each pair their gains' lines. */
  private readonly delays: Float64Array;
  private readonly lines: readonly Int32Array[];
  private delaysSeconds: number[] = [];
  private seed = 0;
  private firstSample = 0;
  private outputSample = 0;
  private gridOrigin = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly input: InputQueue,
    receivingAntennas: number,
  ) {
    const { arena } = workspace;
    this.delays = arena.f64(MAX_PATHS);
    this.lines = Array.from({ length: receivingAntennas * input.station.antennas }, () =>
      arena.i32(MAX_PATHS),
    );
  }

  /** Takes effect with the next `configure`. */
  reset(seed: number, firstSample: number): void {
    this.seed = seed;
    this.firstSample = firstSample;
    this.nextSample = firstSample;
    this.outputSample = firstSample;
    this.fraction = 0;
    this.clock.reset();
  }

  /** `step` is the sender's samples in one of the receiver's. */
  configure({ paths, dopplerHz }: Multipath, delaySeconds: number, amplitude: number, step: number): void {
    const { clock, segment } = this;
    const { arena, signal } = this.workspace;
    this.step = Math.round(step * TIME_GRID) / TIME_GRID;
    clock.retune(dopplerHz / signal.sampleRateHz, this.outputSample);
    paths.forEach((statistics, index) => {
      this.gains[index] ??= this.lines.map(() => new PathGain(arena, clock));
      const seed = deriveSeed(this.seed, index);
      for (const [pair, gain] of this.gains[index].entries())
        gain.configure(statistics, amplitude, deriveSeed(seed, pair));
    });
    this.delaysSeconds = paths.map((path) => delaySeconds + path.delaySeconds);
    const isFiltered = this.placePaths();
    const [{ steadyShare, phaseRad }] = paths;
    const isOnePath = paths.length === 1 && this.input.station.antennas === 1 && !isFiltered;
    this.isWire = isOnePath && steadyShare === 1 && phaseRad === 0 && amplitude === 1;

    // Segments of a fading channel lie between the gains' knots.
    const fades = dopplerHz > 0 && paths.some((path) => path.steadyShare < 1);
    const turnRad = fades ? (2 * Math.PI * dopplerHz) / signal.sampleRateHz : 0;
    const slip = Math.abs(this.step - 1);
    const longest = Math.min(MAX_SEGMENT_SAMPLES, fades ? clock.knotSpacing : MAX_SEGMENT_SAMPLES);
    this.gridOrigin = fades ? 0 : this.firstSample;
    segment.samples = powerOfTwoWithin(Math.min(longest, MAX_DRIFT_SAMPLES / slip));
    segment.hold = powerOfTwoWithin(
      Math.min(segment.samples, HELD_SLIP_SAMPLES / slip, HELD_TURN_RAD / turnRad),
    );
    segment.drift = segment.samples * (this.step - 1);
  }

  /** Once the input has ended, follows it with the zeros that the next `count` outputs read. */
  pad(count: number): void {
    this.input.padTo(this.nextSample + this.samplesSpanned(0, count) + this.reachAhead);
  }

  /** Whether the next `count` outputs are all zero. */
  isSilent(count: number): boolean {
    return this.readsZeros(0, count);
  }

  /** Writes what one antenna hears of another in the next `count` outputs, and may spoil 7 more. */
  render(receiving: number, sending: number, count: number, out: Iq): void {
    const { gains, input, segment } = this;
    const { filter } = this.workspace;
    const pair = receiving * input.antennas.length + sending;
    const pathCount = this.delaysSeconds.length;
    let first = ((this.outputSample - this.gridOrigin) % segment.samples) | 0;
    for (let done = 0; done < count; first = 0) {
      const length = Math.min(count - done, segment.samples - first);
      if (this.readsZeros(done, length)) clearIq(out, done, length);
      else {
        const time = this.fraction + (done - first) * this.step;
        const start = (this.nextSample - input.origin + Math.floor(time)) | 0;
        segment.fraction = time - Math.floor(time);
        segment.afterKnot = this.clock.seek(this.outputSample + done - first);
        for (let path = 0; path < pathCount; path++) gains[path][pair].follow();
        filter.lay(addressOf(this.delays), addressOf(this.lines[pair]), pathCount, segment);
        filter.run(input.antennas[sending], start, segment, first, out, done, length);
      }
      done += length;
    }
  }

  advance(count: number): void {
    const time = this.fraction + count * this.step;
    this.nextSample += Math.floor(time);
    this.fraction = time - Math.floor(time);
    this.outputSample += count;
  }

  /** The paths between the two stations' first antennas, at the next output. */
  response(): PathResponse[] {
    const value = new Float32Array(2);
    return this.delaysSeconds.map((delaySeconds, path) => {
      this.gains[path][0].evaluate(this.clock.seek(this.outputSample), value);
      return { delaySeconds, re: value[0], im: value[1] };
    });
  }

  /** How far past `nextSample` the times of `count` outputs reach, from the one that is `ahead` on. */
  private samplesSpanned(ahead: number, count: number): number {
    return (Math.floor(this.fraction + (ahead + count - 1) * this.step) + 1) | 0;
  }

  private readsZeros(ahead: number, count: number): boolean {
    const { input } = this;
    const start = this.samplesSpanned(ahead, 1) - 1 - this.reachBack;
    const end = this.samplesSpanned(ahead, count) + this.reachAhead;
    return input.isSilent((this.nextSample - input.origin + start) | 0, end - start);
  }

  /** Fills the kernel's lists and sets the reach. Returns whether any path falls between samples. */
  private placePaths(): boolean {
    const { filter, signal } = this.workspace;
    const slips = this.step !== 1 || this.fraction !== 0;
    const delays = this.delaysSeconds.map((seconds) => {
      const samples = seconds * signal.sampleRateHz;
      return Math.abs(samples - Math.round(samples)) < WHOLE_SAMPLE_TOLERANCE ? Math.round(samples) : samples;
    });
    const order = [...delays.keys()].sort((a, b) => delays[b] - delays[a]);
    this.delays.set(order.map((path) => delays[path]));
    for (const [pair, lines] of this.lines.entries())
      lines.set(order.map((path) => this.gains[path][pair].lineAddress));
    const reachOf = (delay: number): number =>
      slips ? filter.span / 2 + 1 : Number.isInteger(delay) ? 0 : filter.span / 2;
    this.reachBack = Math.max(...delays.map((delay) => Math.floor(delay) + reachOf(delay))) | 0;
    this.reachAhead = Math.max(0, ...delays.map((delay) => reachOf(delay) - Math.ceil(delay))) | 0;
    return delays.some((delay) => reachOf(delay) > 0);
  }
}
