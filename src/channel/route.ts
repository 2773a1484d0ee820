import { amplitudeFromDb } from "../common/units.js";
import type { Iq } from "../dsp/arena.js";
import type { Multipath } from "../dsp/multipath.js";
import { deriveSeed } from "../dsp/random.js";
import { copyIq } from "../dsp/vector.js";
import { Carrier } from "./carrier.js";
import { DelayLine, type PathResponse } from "./delay-line.js";
import type { InputQueue, QueueReader } from "./input-queue.js";
import type { EmulatorSettings } from "./settings.js";
import type { EmulatorStation, Workspace } from "./workspace.js";

/** Input is kept at least this long, so that a live change to any named channel finds its echoes. */
const MIN_HISTORY_SECONDS = 25e-6;

/** From one sending station to one receiving station: the paths and the clocks, then the oscillators. */
export class Route implements QueueReader {
  private historySamples = 0;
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

  get nextSample(): number {
    return this.paths.nextSample;
  }

  get oldestSample(): number {
    return this.paths.nextSample - this.historySamples;
  }

  /** It only delays, by whole samples. */
  get isWire(): boolean {
    return this.paths.isWire && !this.carrier.isOn;
  }

  /** Takes effect with the next `configure`. */
  reset(seed: number, firstSample: number): void {
    this.paths.reset(deriveSeed(seed, "fading"), firstSample);
    this.carrier.reset(deriveSeed(seed, "phase noise"));
  }

  configure(settings: EmulatorSettings, multipath: Multipath): void {
    const { workspace, receiver, paths } = this;
    const sender = this.input.station;
    const delaySeconds = settings.delay + (sender.delaySeconds ?? 0) + (receiver.delaySeconds ?? 0);
    const amplitude = amplitudeFromDb((sender.gainDb ?? 0) + (receiver.gainDb ?? 0));
    const pace = (ppm = 0): number => 1 + ppm * 1e-6;
    const step = (pace(settings.ppm) * pace(sender.clockPpm)) / pace(receiver.clockPpm);
    paths.configure(multipath, delaySeconds, amplitude, step);
    this.carrier.configure(settings, settings.cfo + (sender.cfoHz ?? 0) - (receiver.cfoHz ?? 0));
    const minimum = Math.ceil(MIN_HISTORY_SECONDS * workspace.signal.sampleRateHz);
    this.historySamples = Math.max(paths.reachBack, minimum) + workspace.filter.span;
  }

  /** How many outputs, up to `limit`, the input so far allows or, once it has ended, still reaches. */
  available(hasEnded: boolean, limit: number): number {
    const { nextSample, fraction, step, reachBack, reachAhead } = this.paths;
    const ahead = this.input.written + (hasEnded ? reachBack : -reachAhead) - nextSample;
    return Math.max(0, Math.min(limit, Math.ceil((ahead - fraction) / step))) | 0;
  }

  /** Adds the next `count` outputs, at most a chunk, to `sums`. */
  addTo(sums: readonly Iq[], count: number): void {
    const { carrier, input, paths } = this;
    const { faded } = this.workspace;
    paths.pad(count);
    carrier.begin(count);
    if (!paths.isSilent(count))
      for (let receiving = 0; receiving < sums.length; receiving++)
        for (let sending = 0; sending < input.antennas.length; sending++) {
          paths.render(receiving, sending, count, faded);
          carrier.addTo(faded, sums[receiving], count);
        }
    carrier.end(count);
    paths.advance(count);
  }

  /** Writes the next `count` outputs of a route that `isWire`. */
  copy(antennas: readonly Iq[], count: number): void {
    const { carrier, input, paths } = this;
    paths.pad(count);
    const start = (paths.nextSample - paths.reachBack - input.origin) | 0;
    for (let antenna = 0; antenna < antennas.length; antenna++)
      copyIq(input.antennas[0], start, antennas[antenna], 0, count);
    carrier.begin(count);
    carrier.end(count);
    paths.advance(count);
  }

  response(): PathResponse[] {
    return this.paths.response();
  }
}
