import type { Iq } from "../dsp/arena.js";
import type { Multipath } from "../dsp/multipath.js";
import { deriveSeed, Random } from "../dsp/random.js";
import { clearIq, copyIq } from "../dsp/vector.js";
import { FrontEnd } from "./front-end.js";
import type { InputQueue } from "./input-queue.js";
import { Route } from "./route.js";
import type { EmulatorSettings } from "./settings.js";
import { CHUNK_SAMPLES, type EmulatorStation, type Workspace } from "./workspace.js";

/** One receiving station: the sum of its routes, through its front end, less the samples that it drops. */
export class Listener {
  readonly routes: readonly Route[];
  private readonly frontEnd: FrontEnd;
  private readonly chunk: readonly Iq[];
  private readonly random = new Random(0);
  private dropsPerSample = Number.NaN;
  private dropLength = 0;
  private samplesToDrop = 0;
  private samplesBeforeDrop = Number.POSITIVE_INFINITY;

  constructor(
    private readonly workspace: Workspace,
    inputs: readonly InputQueue[],
    readonly station: EmulatorStation,
  ) {
    this.routes = inputs.map((input) => new Route(workspace, input, station));
    this.frontEnd = new FrontEnd(workspace, station.antennas);
    this.chunk = Array.from({ length: station.antennas }, () => workspace.arena.iq(CHUNK_SAMPLES));
  }

  /** Takes effect with the next `configure`. */
  reset(seed: number, firstSample: number): void {
    for (const [input, route] of this.routes.entries()) route.reset(deriveSeed(seed, input), firstSample);
    this.frontEnd.reset(deriveSeed(seed, "noise"));
    this.random.reseed(deriveSeed(seed, "drops"));
    this.dropsPerSample = Number.NaN;
    this.samplesToDrop = 0;
  }

  configure(settings: EmulatorSettings, multipath: Multipath): void {
    for (const route of this.routes) route.configure(settings, multipath);
    this.frontEnd.configure(settings);
    this.dropLength = settings.dropLength;
    const dropsPerSample = settings.dropRate / this.workspace.signal.sampleRateHz;
    if (dropsPerSample === this.dropsPerSample) return;
    this.dropsPerSample = dropsPerSample;
    this.scheduleDrop();
  }

  read(antennas: readonly Iq[], maxCount: number, hasEnded: boolean): number {
    const { routes, chunk } = this;
    let done = 0;
    while (done < maxCount) {
      const isDropping = this.samplesToDrop > 0;
      const wanted = isDropping ? this.samplesToDrop : Math.min(maxCount - done, this.samplesBeforeDrop);
      const count = Math.min(wanted, CHUNK_SAMPLES, this.available(hasEnded)) | 0;
      if (count === 0) break;
      if (routes.length === 1 && routes[0].isWire) routes[0].copy(chunk, count);
      else {
        for (let antenna = 0; antenna < chunk.length; antenna++) clearIq(chunk[antenna], 0, count);
        for (let input = 0; input < routes.length; input++) routes[input].addTo(chunk, count);
      }
      this.frontEnd.process(chunk, count);
      if (isDropping) {
        this.samplesToDrop -= count;
        continue;
      }
      for (let antenna = 0; antenna < chunk.length; antenna++)
        copyIq(chunk[antenna], 0, antennas[antenna], done, count);
      done += count;
      this.samplesBeforeDrop -= count;
      if (this.samplesBeforeDrop > 0) continue;
      this.samplesToDrop = this.dropLength;
      this.scheduleDrop();
    }
    return done;
  }

  /** The slowest input sets the pace; after the end, the longest tail does. */
  private available(hasEnded: boolean): number {
    let count = hasEnded ? 0 : CHUNK_SAMPLES;
    for (let input = 0; input < this.routes.length; input++) {
      const allowed = this.routes[input].available(hasEnded, CHUNK_SAMPLES);
      count = hasEnded ? Math.max(count, allowed) : Math.min(count, allowed);
    }
    return count;
  }

  /** Gaps are a Poisson process on the samples that are delivered. */
  private scheduleDrop(): void {
    this.samplesBeforeDrop =
      this.dropsPerSample > 0
        ? 1 + Math.floor(-Math.log(1 - this.random.uniform()) / this.dropsPerSample)
        : Number.POSITIVE_INFINITY;
  }
}
