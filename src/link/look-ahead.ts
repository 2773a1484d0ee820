import type { SampleSource, StreamInfo } from "../../hardware/stream.js";
import { dbFromPower, roundUp } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { clearIq, copyIq, energyOf } from "../dsp/vector.js";
import type { AirLayout } from "../frame/setup.js";
import { PowerMeter } from "./power-meter.js";
import type { MeasuredSource } from "./stages/source.js";

const PIECE_SAMPLES = 32 * PowerMeter.CELL_SAMPLES;
const WINDOW_SECONDS = 0.25;
/** Over all channels: 32 MB. */
const MAX_WINDOW_SAMPLES = 2 ** 22;

export interface LookAheadOptions {
  readonly openSource: () => SampleSource;
  readonly isPipe: boolean;
  readonly layout: AirLayout;
  readonly sampleRateHz: number;
  readonly isStopping: () => boolean;
}

/**
 * Measures the signal's power before it hands out the first sample. A file is read through once
 * for that. A pipe is held back by one window, which begins after any leading zeros.
 */
export class LookAheadSource implements MeasuredSource {
  readonly info: StreamInfo;
  measuredPower: number | undefined;
  private readonly options: LookAheadOptions;
  private readonly source: SampleSource;
  private readonly meter: PowerMeter;
  private readonly incoming: readonly Iq[];
  /** Reads are gathered into whole pieces, so that their sizes cannot change the measure. */
  private readonly piece: readonly Iq[];
  private readonly held: readonly Iq[];
  private readonly ownWarnings: string[] = [];
  private sourceWarningsTaken = 0;
  private zerosDue = 0;
  private heldStart = 0;
  private heldEnd = 0;
  private meteredPower = 0;

  constructor(arena: Arena, options: LookAheadOptions) {
    const { layout, sampleRateHz, isPipe } = options;
    this.options = options;
    this.source = options.openSource();
    this.info = this.source.info;
    const { channels } = this.info;
    const arrays = (length: number): Iq[] => Array.from({ length: channels }, () => arena.iq(length));
    const wantedSamples = Math.min(WINDOW_SECONDS * sampleRateHz, MAX_WINDOW_SAMPLES / channels);
    const windowSamples = roundUp(wantedSamples, PIECE_SAMPLES);
    this.meter = new PowerMeter({
      frameSamples: layout.frameSeconds * sampleRateHz,
      windowCells: windowSamples / PowerMeter.CELL_SAMPLES,
    });
    this.incoming = arrays(PIECE_SAMPLES);
    this.piece = arrays(PIECE_SAMPLES);
    this.held = arrays(isPipe ? windowSamples + PIECE_SAMPLES : 0);
  }

  get warnings(): readonly string[] {
    const { warnings } = this.source;
    while (this.sourceWarningsTaken < warnings.length)
      this.ownWarnings.push(warnings[this.sourceWarningsTaken++]);
    return this.ownWarnings;
  }

  read(channels: readonly Iq[], maxCount: number): number {
    if (this.measuredPower === undefined) this.measure();
    if (!this.options.isPipe) return this.source.read(channels, maxCount);
    if (this.zerosDue > 0) {
      const count = Math.min(maxCount, this.zerosDue);
      for (let c = 0; c < channels.length; c++) clearIq(channels[c], 0, count);
      this.zerosDue -= count;
      return count;
    }
    if (this.heldStart === this.heldEnd) this.holdNextPiece();
    const count = Math.min(maxCount, this.heldEnd - this.heldStart);
    for (let c = 0; c < channels.length; c++) copyIq(this.held[c], this.heldStart, channels[c], 0, count);
    this.heldStart += count;
    return count;
  }

  close(): void {
    this.source.close();
  }

  private measure(): void {
    const { meter, options } = this;
    if (options.isPipe) this.holdFirstWindow();
    else this.readThrough();
    if (meter.power === 0 || !options.isPipe) meter.endWindow();
    this.meteredPower = meter.power;
    this.measuredPower = meter.power / options.layout.senders.length;
    if (meter.power === 0)
      this.ownWarnings.push("the input holds no signal, so --snr refers to the profile's own level");
  }

  private readThrough(): void {
    const source = this.options.openSource();
    while (!this.options.isStopping() && this.meterPiece(source) > 0);
    source.close();
  }

  private holdFirstWindow(): void {
    const { piece, held, meter, options } = this;
    while (meter.power === 0 && this.heldEnd < held[0].re.length && !options.isStopping()) {
      const count = this.meterPiece(this.source);
      if (count === 0) return;
      if (this.heldEnd === 0 && piece.every((x) => energyOf(x, 0, count) === 0)) this.zerosDue += count;
      else this.hold(count);
    }
  }

  private holdNextPiece(): void {
    const { meter } = this;
    this.heldStart = 0;
    this.heldEnd = 0;
    this.hold(this.meterPiece(this.source));
    if (meter.power === this.meteredPower) return;
    const growth =
      this.meteredPower > 0 ? `${dbFromPower(meter.power / this.meteredPower).toFixed(0)} dB ` : "";
    this.ownWarnings.push(
      `the input has grown ${growth}stronger than its start, which --snr refers to; read it from a file instead`,
    );
    this.meteredPower = meter.power;
  }

  private hold(count: number): void {
    for (let c = 0; c < this.held.length; c++) copyIq(this.piece[c], 0, this.held[c], this.heldEnd, count);
    this.heldEnd += count;
  }

  private meterPiece(source: SampleSource): number {
    const { incoming, piece } = this;
    let filled = 0;
    while (filled < PIECE_SAMPLES) {
      const count = source.read(incoming, PIECE_SAMPLES - filled);
      if (count === 0) break;
      for (let c = 0; c < piece.length; c++) copyIq(incoming[c], 0, piece[c], filled, count);
      filled += count;
    }
    this.meter.add(piece, filled);
    return filled;
  }
}
