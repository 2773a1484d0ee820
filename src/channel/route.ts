import { amplitudeFromDb } from "../common/units.js";
import type { Iq } from "../dsp/arena.js";
import type { Multipath } from "../dsp/multipath.js";
import type { PolyphaseFilter } from "../dsp/polyphase.js";
import { deriveSeed } from "../dsp/random.js";
import { addIq, multiplyIq } from "../dsp/vector.js";
import { Carrier } from "./carrier.js";
import { DelayLine, type PathResponse } from "./delay-line.js";
import type { InputQueue, QueueReader } from "./input-queue.js";
import type { EmulatorSettings } from "./settings.js";
import type { EmulatorStation, Workspace } from "./workspace.js";

/** Fractions of a sample are multiples of 2⁻³², so that their sums are exact however the stream is cut. */
const TIME_GRID = 2 ** 32;
/** Input is kept at least this long, so that a live change to any named channel finds its echoes. */
const MIN_HISTORY_SECONDS = 25e-6;

/** From one sending station to one receiving station: the paths, then the clocks, then the oscillators. */
export class Route implements QueueReader {
  /** The next output lies at time nextSample + fraction on the sender's clock. */
  nextSample = 0;
  private fraction = 0;
  private step = 1;
  private historySamples = 0;
  private resampler: PolyphaseFilter | undefined;
  private resamplerReach = 0;
  private readonly paths: DelayLine;
  private readonly carrier: Carrier;

  constructor(
    private readonly workspace: Workspace,
    private readonly input: InputQueue,
    private readonly receiver: EmulatorStation,
  ) {
    this.paths = new DelayLine(workspace, input, receiver.antennas);
    this.carrier = new Carrier(workspace);
    input.readers.push(this);
  }

  get oldestSample(): number {
    return this.nextSample - this.historySamples;
  }

  /** Takes effect with the next `configure`. */
  reset(seed: number, firstSample: number): void {
    this.nextSample = firstSample;
    this.fraction = 0;
    this.paths.reset(deriveSeed(seed, "fading"));
    this.carrier.reset(deriveSeed(seed, "phase noise"));
  }

  configure(settings: EmulatorSettings, multipath: Multipath): void {
    const { workspace, receiver, paths } = this;
    const sender = this.input.station;
    const delaySeconds = settings.delay + (sender.delaySeconds ?? 0) + (receiver.delaySeconds ?? 0);
    const amplitude = amplitudeFromDb((sender.gainDb ?? 0) + (receiver.gainDb ?? 0));
    paths.configure(multipath, delaySeconds, amplitude, this.nextSample);
    this.carrier.configure(settings, settings.cfo + (sender.cfoHz ?? 0) - (receiver.cfoHz ?? 0));

    const pace = (ppm = 0): number => 1 + ppm * 1e-6;
    const step = (pace(settings.ppm) * pace(sender.clockPpm)) / pace(receiver.clockPpm);
    this.step = Math.round(step * TIME_GRID) / TIME_GRID;
    this.resampler = this.step === 1 && this.fraction === 0 ? undefined : workspace.resampler();
    this.resamplerReach = this.resampler?.reachSamples ?? 0;
    const minimum = Math.ceil(MIN_HISTORY_SECONDS * workspace.signal.sampleRateHz);
    this.historySamples = Math.max(paths.reachBack, minimum) + workspace.interpolator.span;
  }

  /** How many outputs the input so far allows or, once it has ended, still reaches. */
  available(hasEnded: boolean): number {
    const { paths, resamplerReach } = this;
    const reach = hasEnded ? paths.reachBack + resamplerReach : -paths.reachAhead - resamplerReach;
    return Math.max(0, Math.ceil((this.input.written + reach - this.nextSample - this.fraction) / this.step));
  }

  /** Writes the next `count` outputs, at most a chunk, to `sums`, or adds them to it. */
  render(sums: readonly Iq[], count: number, isFirst: boolean): void {
    const { paths, resampler, resamplerReach, fraction, step } = this;
    const { faded, spare } = this.workspace;
    const first = this.nextSample - resamplerReach;
    const length = (Math.floor(fraction + (count - 1) * step) + 1 + 2 * resamplerReach) | 0;
    this.input.padTo(first + length + paths.reachAhead);
    const phasor = this.carrier.isOn ? this.carrier.next(count) : undefined;
    for (let antenna = 0; antenna < sums.length; antenna++) {
      const out = isFirst ? sums[antenna] : spare;
      paths.render(antenna, first, length, resampler === undefined ? out : faded);
      resampler?.read(faded, resamplerReach + fraction, step, out, 0, count);
      if (phasor !== undefined) multiplyIq(out, phasor, out, count);
      if (!isFirst) addIq(out, 0, 1, sums[antenna], 0, count);
    }
    const time = fraction + count * step;
    this.nextSample += Math.floor(time);
    this.fraction = time - Math.floor(time);
  }

  response(): PathResponse[] {
    return this.paths.responseAt(this.nextSample);
  }
}
