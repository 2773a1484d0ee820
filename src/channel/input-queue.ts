import { impairmentsKernel } from "../../kernels/built/impairments.js";
import { silenceKernel } from "../../kernels/built/silence.js";
import { powerFromDb } from "../common/units.js";
import { addressOf, type Iq } from "../dsp/arena.js";
import { clearIq, copyIq } from "../dsp/vector.js";
import { BACKOFF_OFF_DB } from "./models.js";
import type { EmulatorSettings } from "./settings.js";
import type { EmulatorStation, Workspace } from "./workspace.js";

export interface QueueReader {
  /** The first sample that it may still read. */
  readonly oldestSample: number;
  /** The first sample that it has not yet passed. */
  readonly nextSample: number;
}

/**
 * What one station has sent, behind its amplifier, for as long as a path may need it.
 * Sample n of the stream lies at index n − `origin`; what precedes and follows the stream is zero.
 */
export class InputQueue {
  readonly readers: QueueReader[] = [];
  antennas: Iq[];
  origin = 0;
  /** The stream's next sample. */
  written = 0;
  private filled = 0; // `written`, or more once zeros follow the end
  private saturationPower = Number.POSITIVE_INFINITY;
  private smoothness = 1;
  /** A run that is known to be silent, so that several readers need not each look. */
  private silenceStart = 0;
  private silenceEnd = 0;

  constructor(
    private readonly workspace: Workspace,
    readonly station: EmulatorStation,
    capacitySamples: number,
  ) {
    this.antennas = Array.from({ length: station.antennas }, () => workspace.arena.iq(capacitySamples));
  }

  /** Samples that the slowest reader has not yet passed. */
  get backlog(): number {
    let next = this.written;
    for (const reader of this.readers) next = Math.min(next, reader.nextSample);
    return this.written - next;
  }

  configure({ backoff, smoothness }: EmulatorSettings): void {
    const meanPower = this.workspace.signal.signalPower / this.station.antennas;
    this.saturationPower =
      backoff < BACKOFF_OFF_DB ? meanPower * powerFromDb(backoff) : Number.POSITIVE_INFINITY;
    this.smoothness = smoothness;
  }

  reset(firstSample: number): void {
    this.origin = firstSample;
    this.written = firstSample;
    this.filled = firstSample;
    this.silenceStart = firstSample;
    this.silenceEnd = firstSample;
  }

  /** Whether every antenna sent exact zeros in `count` samples from index `start`. */
  isSilent(start: number, count: number): boolean {
    const { antennas, origin } = this;
    if (origin + start >= this.silenceStart && origin + start + count <= this.silenceEnd) return true;
    let end = (this.filled - origin) | 0;
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const { re, im } = antennas[antenna];
      end = silenceKernel.findSilence(addressOf(re), addressOf(im), 0, start, end);
      if (end < start + count) return false;
    }
    this.silenceStart = origin + start;
    this.silenceEnd = origin + end;
    return true;
  }

  write(antennas: readonly Iq[], count: number): void {
    this.makeRoom(count);
    const at = this.filled - this.origin;
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      const held = this.antennas[antenna];
      copyIq(antennas[antenna], 0, held, at, count);
      if (!Number.isFinite(this.saturationPower)) continue;
      const re = addressOf(held.re, at);
      impairmentsKernel.compress(re, addressOf(held.im, at), this.saturationPower, this.smoothness, count);
    }
    this.filled += count;
    this.written = this.filled;
  }

  /** Follows the end of the stream with zeros, up to but not including sample `end`. */
  padTo(end: number): void {
    const count = end - this.filled;
    if (count <= 0) return;
    this.makeRoom(count);
    for (const held of this.antennas) clearIq(held, this.filled - this.origin, count);
    this.filled = end;
  }

  /** Holds all that the readers may need, with zeros for what is gone, and room for `count` more. */
  makeRoom(count: number): void {
    let oldest = this.filled;
    for (const reader of this.readers) oldest = Math.min(oldest, reader.oldestSample);
    const capacity = this.antennas[0].re.length;
    if (oldest >= this.origin && this.filled + count - this.origin <= capacity) return;

    // Growth is geometric, and leaves enough free that moving the history stays a small cost.
    const needed = this.filled + count - oldest;
    const firstKept = Math.max(oldest, this.origin);
    for (let antenna = 0; antenna < this.antennas.length; antenna++) {
      const from = this.antennas[antenna];
      const to = 1.25 * needed > capacity ? this.workspace.arena.iq(2 * needed) : from;
      copyIq(from, firstKept - this.origin, to, firstKept - oldest, this.filled - firstKept);
      clearIq(to, 0, firstKept - oldest);
      this.antennas[antenna] = to;
    }
    this.origin = oldest;
  }
}
