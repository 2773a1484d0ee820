import { fadingKernel } from "../../kernels/built/fading.js";
import { addressOf, type Iq } from "../dsp/arena.js";
import type { Multipath } from "../dsp/multipath.js";
import { deriveSeed } from "../dsp/random.js";
import { addIq, copyIq } from "../dsp/vector.js";
import { DopplerClock, PathGain } from "./fading.js";
import type { InputQueue } from "./input-queue.js";
import type { Workspace } from "./workspace.js";

/** A delay this close to whole samples needs no filter. */
const WHOLE_SAMPLE_TOLERANCE = 1e-6;

/** One path's true delay and gain at one moment. */
export interface PathResponse {
  readonly delaySeconds: number;
  readonly re: number;
  readonly im: number;
}

/** Delayed sample n is Σ_k filter[k]·x[n − lagSamples + k], k < taps. */
interface Path {
  delaySeconds: number;
  lagSamples: number;
  taps: number;
  readonly filter: Float32Array;
  readonly filterAddress: number;
  /** One for each antenna pair, at index receiving·senderAntennas + sending. */
  readonly gains: readonly PathGain[];
}

/**
 * The paths from one station's antennas to another's, on the sender's clock:
 * y_r[n] = Σ_s Σ_p h_rsp[n]·x_s(n − τ_p). It holds no samples, so any stretch can be asked for twice.
 */
export class DelayLine {
  /** y[n] reads the input from n − reachBack to n + reachAhead. */
  reachBack = 0;
  reachAhead = 0;
  private readonly clock = new DopplerClock();
  private readonly paths: Path[] = [];
  private pathCount = 0;
  private isCopy = false;
  private seed = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly input: InputQueue,
    private readonly receivingAntennas: number,
  ) {}

  /** Takes effect with the next `configure`. */
  reset(seed: number): void {
    this.seed = seed;
    this.clock.reset();
  }

  configure(
    { paths, dopplerHz }: Multipath,
    delaySeconds: number,
    amplitude: number,
    fromSample: number,
  ): void {
    this.clock.retune(dopplerHz / this.workspace.signal.sampleRateHz, fromSample);
    this.pathCount = paths.length;
    this.reachBack = 0;
    this.reachAhead = 0;
    paths.forEach((statistics, index) => {
      this.paths[index] ??= this.newPath();
      const path = this.paths[index];
      this.setDelay(path, delaySeconds + statistics.delaySeconds);
      const seed = deriveSeed(this.seed, index);
      for (const [pair, gain] of path.gains.entries())
        gain.configure(statistics, amplitude, deriveSeed(seed, pair));
      this.reachBack = Math.max(this.reachBack, path.lagSamples);
      this.reachAhead = Math.max(this.reachAhead, path.taps - 1 - path.lagSamples);
    });
    const [{ steadyShare, phaseRad }] = paths;
    const isOneWire = paths.length === 1 && this.input.station.antennas === 1 && this.paths[0].taps === 1;
    this.isCopy = isOneWire && steadyShare === 1 && phaseRad === 0 && amplitude === 1;
  }

  /** Writes y[first], y[first + 1], … at one antenna to `out`, and may spoil the 11 samples after them. */
  render(receiving: number, first: number, count: number, out: Iq): void {
    const { antennas, origin } = this.input;
    if (this.isCopy) {
      copyIq(antennas[0], first - this.reachBack - origin, out, 0, count);
      return;
    }
    for (let sending = 0; sending < antennas.length; sending++) {
      const xRe = addressOf(antennas[sending].re, (first - origin) | 0);
      const xIm = addressOf(antennas[sending].im, (first - origin) | 0);
      const pair = receiving * antennas.length + sending;
      // The kernel spoils what follows a stretch, so each further antenna is summed apart.
      const to = sending === 0 ? out : this.workspace.partial;
      this.renderPair(pair, first, count, xRe, xIm, addressOf(to.re), addressOf(to.im));
      if (sending > 0) addIq(to, 0, 1, out, 0, count);
    }
  }

  /** The paths between the two stations' first antennas. */
  responseAt(sample: number): PathResponse[] {
    const value = new Float32Array(2);
    return this.paths.slice(0, this.pathCount).map(({ delaySeconds, gains: [gain] }) => {
      gain.evaluate(this.clock.seek(sample), value);
      return { delaySeconds, re: value[0], im: value[1] };
    });
  }

  /** Takes the addresses of sample `first`, in the input and in the output. */
  private renderPair(
    pair: number,
    first: number,
    count: number,
    xRe: number,
    xIm: number,
    outRe: number,
    outIm: number,
  ): void {
    const { clock } = this;
    for (let done = 0; done < count; ) {
      const afterKnot = clock.seek(first + done);
      const length = Math.min(count - done, clock.knotSpacing - afterKnot);
      for (let index = 0; index < this.pathCount; index++) {
        const { lagSamples, taps, filterAddress, gains } = this.paths[index];
        const from = (done - lagSamples) * Float32Array.BYTES_PER_ELEMENT;
        const to = done * Float32Array.BYTES_PER_ELEMENT;
        gains[pair].follow();
        fadingKernel.addPath(
          xRe + from,
          xIm + from,
          filterAddress,
          taps,
          gains[pair].lineAddress,
          afterKnot,
          index === 0 ? 1 : 0,
          outRe + to,
          outIm + to,
          length,
        );
      }
      done += length;
    }
  }

  private newPath(): Path {
    const { arena, interpolator } = this.workspace;
    const pairs = this.receivingAntennas * this.input.station.antennas;
    const gains = Array.from({ length: pairs }, () => new PathGain(arena, this.clock));
    const filter = arena.f32(interpolator.span);
    return { delaySeconds: 0, lagSamples: 0, taps: 0, filter, filterAddress: addressOf(filter), gains };
  }

  private setDelay(path: Path, delaySeconds: number): void {
    const { interpolator, signal } = this.workspace;
    const delaySamples = delaySeconds * signal.sampleRateHz;
    const isWhole = Math.abs(delaySamples - Math.round(delaySamples)) < WHOLE_SAMPLE_TOLERANCE;
    path.delaySeconds = delaySeconds;
    path.taps = isWhole ? 1 : interpolator.span;
    path.lagSamples = isWhole ? Math.round(delaySamples) : Math.floor(delaySamples) + interpolator.span / 2;
    for (let k = 0; k < path.taps; k++)
      path.filter[k] = isWhole ? 1 : interpolator.at(path.lagSamples - k - delaySamples);
  }
}
