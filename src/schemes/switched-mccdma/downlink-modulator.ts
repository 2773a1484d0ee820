import type { Arena, Iq } from "../../dsp/arena.js";
import { type Matrices, matricesOver, multiply } from "../../dsp/linear-algebra.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { deriveSeed } from "../../dsp/random.js";
import { copyIq, sliceIq } from "../../dsp/vector.js";
import type { DownlinkModulator } from "../grid.js";
import { hasReports, type McParameters, SUBCARRIERS, tapAmplitudesOf } from "./parameters.js";
import { Precoder } from "./precoder.js";
import { Quantiser } from "./quantiser.js";
import { Selector } from "./selector.js";
import { createStreams, type StreamModulator } from "./stream-modulator.js";
import type { Tables } from "./tables.js";
import { drawTaps, ResponseBuilder } from "./taps.js";

/** What the first plan assumes. */
const FIRST_NOISE_POWER = 0.1;

/** The base station: t_a[f] = Σ_k G_f[a,k]·x_k[f], with G and the interleaver chosen from the reports. */
export class PrecodingModulator implements DownlinkModulator {
  readonly bits: readonly Uint8Array[];
  readonly precoder: Iq;
  readonly grids: readonly Iq[];
  /** `grids` as one A × symbols matrix for each subcarrier. */
  readonly output: Matrices;
  private readonly streams: readonly StreamModulator[];
  private readonly streamMatrices: Matrices;
  private readonly beams: Precoder;
  private readonly selector: Selector;
  private readonly quantisers: readonly Quantiser[];
  private readonly amplitudes: readonly number[];
  private readonly standIns: GaussianNoise;
  private readonly taps: Iq;
  private readonly responses: ResponseBuilder;

  constructor(
    arena: Arena,
    private readonly parameters: McParameters,
    private readonly tables: Tables,
  ) {
    const { users, antennas, packetSymbols, taps } = parameters;
    const cells = packetSymbols * SUBCARRIERS;
    const streamGrids = arena.iq(users * cells);
    const antennaGrids = arena.iq(antennas * cells);
    this.streams = createStreams(arena, parameters, tables, streamGrids);
    this.streamMatrices = matricesOver({ re: streamGrids.re }, users, packetSymbols, SUBCARRIERS);
    this.bits = this.streams.map(({ bits }) => bits);
    this.grids = Array.from({ length: antennas }, (_, antenna) =>
      sliceIq(antennaGrids, antenna * cells, cells),
    );
    this.output = matricesOver(antennaGrids, antennas, packetSymbols, SUBCARRIERS);
    this.beams = new Precoder(arena, parameters);
    this.precoder = this.beams.weights;
    this.selector = new Selector(arena, parameters, tables);
    this.quantisers = hasReports(parameters)
      ? this.bits.map((_, user) => new Quantiser(arena, parameters, user))
      : [];
    this.amplitudes = tapAmplitudesOf(parameters);
    this.standIns = new GaussianNoise(arena, 0);
    this.taps = arena.iq(antennas * taps);
    this.responses = ResponseBuilder.forTaps(arena, antennas, taps);
    for (let user = 0; user < users; user++) this.forget(user, 0);
    this.beams.compute(FIRST_NOISE_POWER);
  }

  accept(user: number, report: Uint8Array): void {
    if (this.quantisers.length === 0) return;
    this.quantisers[user].rebuild(report, this.taps);
    this.useTaps(user);
  }

  forget(user: number, key: number): void {
    this.standIns.reseed(deriveSeed(key, user));
    drawTaps(this.standIns, this.amplitudes, this.taps);
    this.useTaps(user);
  }

  /** For csi=perfect: takes every user's H[k,a,f] as it is. */
  know(response: Iq): void {
    const { channel } = this.beams;
    copyIq(response, 0, channel, 0, channel.re.length);
  }

  plan(noisePower: number, frameNumber: number): number {
    this.beams.compute(noisePower);
    if (this.tables.orders.length === 1) return 0;
    this.selector.prepare(noisePower, frameNumber);
    return this.selector.best(this.beams.predict(), 0);
  }

  modulate(frameNumber: number, index: number): void {
    for (const stream of this.streams) stream.modulate(frameNumber, index);
    multiply(this.beams.matrices, this.streamMatrices, this.output);
  }

  private useTaps(user: number): void {
    const { users, antennas } = this.parameters;
    if (!(user >= 0 && user < users))
      throw new RangeError(`user must be from 0 to ${users - 1}, got ${user}`);
    this.responses.build(this.taps, this.beams.channel, user * antennas * SUBCARRIERS);
  }
}
