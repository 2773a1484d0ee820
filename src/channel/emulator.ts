import { InputError } from "../common/errors.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { deriveSeed } from "../dsp/random.js";
import type { PathResponse } from "./delay-line.js";
import { InputQueue } from "./input-queue.js";
import { Listener } from "./listener.js";
import { multipathOf, TONE_OFF_DB } from "./models.js";
import type { EmulatorSettings } from "./settings.js";
import { type EmulatorStation, type SignalShape, Workspace } from "./workspace.js";

export type { EmulatorStation, PathResponse };

export interface EmulatorOptions extends SignalShape {
  readonly settings: EmulatorSettings;
  readonly seed: number;
  /** The usual size of a write; the queues are made for four of them. */
  readonly maxBlockSamples: number;
  /** The stations that send, and those that receive; one with one antenna by default. */
  readonly inputs?: readonly EmulatorStation[];
  readonly outputs?: readonly EmulatorStation[];
  /** How many samples into the seed's fading the stream begins; 0 by default. */
  readonly firstSample?: number;
}

const ONE_ANTENNA: readonly EmulatorStation[] = [{ antennas: 1 }];
const QUEUED_BLOCKS = 4;
/** A queue grows past its four blocks when it must, since clocks drift apart, but not without end. */
const MAX_BACKLOG_SAMPLES = 2 ** 21;
const MAX_STATION_PPM = 1e4;

function checkStations(stations: readonly EmulatorStation[]): readonly EmulatorStation[] {
  if (stations.length === 0) throw new RangeError("an emulator needs at least one input and one output");
  for (const { antennas, cfoHz = 0, clockPpm = 0, delaySeconds = 0, gainDb = 0 } of stations) {
    if (!Number.isInteger(antennas) || antennas < 1)
      throw new RangeError(`antennas must be a whole number >= 1, got ${antennas}`);
    if (!(Math.abs(clockPpm) <= MAX_STATION_PPM))
      throw new RangeError(`clockPpm must lie within ±${MAX_STATION_PPM}, got ${clockPpm}`);
    if (!(delaySeconds >= 0 && Number.isFinite(delaySeconds + cfoHz + gainDb)))
      throw new RangeError("a station's cfoHz, gainDb and delaySeconds must be finite, and its delay >= 0");
  }
  return stations;
}

function checkSignal({ sampleRateHz, chipRateHz, signalPower, maxBlockSamples }: EmulatorOptions): void {
  for (const [name, value] of Object.entries({ sampleRateHz, chipRateHz, signalPower, maxBlockSamples }))
    if (!(value > 0 && Number.isFinite(value))) throw new RangeError(`${name} must be above 0, got ${value}`);
}

/** A frequency beyond half the sample rate would silently turn up somewhere else. */
function checkInBand({ cfo, tone, toneFrequency }: EmulatorSettings, sampleRateHz: number): void {
  const frequencies = { cfo, "emulator.toneFrequency": tone > TONE_OFF_DB ? toneFrequency : 0 };
  for (const [name, hz] of Object.entries(frequencies))
    if (Math.abs(hz) > sampleRateHz / 2)
      throw new InputError(
        `${name} must lie within ±${sampleRateHz / 2} Hz, half the sample rate, not ${hz}`,
      );
}

function checkBlock(station: EmulatorStation | undefined, antennas: readonly Iq[], count: number): void {
  if (station === undefined) throw new RangeError("the emulator has no station of that number");
  if (antennas.length !== station.antennas)
    throw new RangeError(`the station has ${station.antennas} antennas, got ${antennas.length}`);
  if (!Number.isInteger(count) || count < 0)
    throw new RangeError(`a count must be a whole number >= 0, got ${count}`);
}

/**
 * A streaming radio channel from any number of stations to any number of others (docs/emulator.md).
 * Output n is the channel at time n, with no delay but the paths' own. It depends on the seed and
 * the input alone, however the writes and reads are cut.
 */
export class Emulator {
  private readonly inputs: readonly InputQueue[];
  private readonly outputs: readonly Listener[];
  private settings: EmulatorSettings;
  private hasEnded = false;

  constructor(
    arena: Arena,
    private readonly options: EmulatorOptions,
  ) {
    checkSignal(options);
    const { inputs = ONE_ANTENNA, outputs = ONE_ANTENNA, maxBlockSamples } = options;
    const workspace = new Workspace(arena, options);
    const capacitySamples = (QUEUED_BLOCKS + 2) * maxBlockSamples;
    this.inputs = checkStations(inputs).map((station) => new InputQueue(workspace, station, capacitySamples));
    this.outputs = checkStations(outputs).map((station) => new Listener(workspace, this.inputs, station));
    this.settings = options.settings;
    this.reset(options.seed);
  }

  /** Starts a new stream with the present settings, as a new emulator with this seed would. */
  reset(seed: number): void {
    const { firstSample = 0 } = this.options;
    this.hasEnded = false;
    for (const input of this.inputs) input.reset(firstSample);
    for (const [index, output] of this.outputs.entries()) output.reset(deriveSeed(seed, index), firstSample);
    this.update(this.settings);
  }

  /** Applies from the next sample read (the amplifier: written). Refused settings change nothing. */
  update(settings: EmulatorSettings): void {
    checkInBand(settings, this.options.sampleRateHz);
    const multipath = multipathOf(settings);
    this.settings = settings;
    for (const output of this.outputs) output.configure(settings, multipath);
    for (const input of this.inputs) {
      input.configure(settings);
      input.makeRoom(0);
    }
  }

  /** Takes the first `count` samples of each of one station's antennas. */
  write(input: number, antennas: readonly Iq[], count: number): void {
    const queue = this.inputs[input];
    checkBlock(queue?.station, antennas, count);
    if (this.hasEnded) throw new RangeError("the emulator's input has ended");
    if (queue.backlog > MAX_BACKLOG_SAMPLES + QUEUED_BLOCKS * this.options.maxBlockSamples)
      throw new RangeError("the emulator is full: write every input and read every output");
    queue.write(antennas, count);
  }

  /** Returns how many samples it gave each antenna: `maxCount`, or all that every input has allowed. */
  read(output: number, antennas: readonly Iq[], maxCount: number): number {
    const listener = this.outputs[output];
    checkBlock(listener?.station, antennas, maxCount);
    return listener.read(antennas, maxCount, this.hasEnded);
  }

  /** Ends all inputs. Reads then go on until the last echo has arrived. */
  end(): void {
    this.hasEnded = true;
  }

  /** Samples of one input that still wait. Stations' clocks drift apart, so feed the one with fewest. */
  backlog(input: number): number {
    return this.inputs[input].backlog;
  }

  /** The true paths between two stations' first antennas, at the next sample to be read. */
  response(input = 0, output = 0): PathResponse[] {
    return this.outputs[output].routes[input].response();
  }
}
