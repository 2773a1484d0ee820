import { powerFromDb } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { rootRaisedCosine } from "../dsp/pulses.js";
import { Resampler } from "../dsp/resampler.js";
import { scaleIq } from "../dsp/vector.js";
import { LeadIn } from "../frame/lead-in.js";
import { GUARD_CHIPS, type SingleCarrierFrame, singleCarrierFrame } from "../frame/single-carrier.js";
import type { ChipModulator } from "../schemes/chips.js";
import { schemeNamed } from "../schemes/registry.js";
import { Packetiser } from "./packetiser.js";
import type { Transmitter, TransmitterCounters, TransmitterOptions } from "./transmitter.js";

/** Frames of chips, back to back, through a root-raised-cosine filter read at the sample rate. */
export class SingleCarrierTransmitter implements Transmitter {
  readonly counters: Readonly<TransmitterCounters>;
  private readonly frame: SingleCarrierFrame;
  private readonly packetiser: Packetiser;
  private readonly modulator: ChipModulator;
  private readonly leadIn: LeadIn;
  private readonly leadChips: Iq;
  private readonly shaper: Resampler;
  private readonly gain: number;

  constructor(arena: Arena, options: TransmitterOptions) {
    const { parameters } = options.setup;
    const scheme = schemeNamed(options.setup.scheme);
    const frame = singleCarrierFrame(scheme, parameters);
    const pulse = rootRaisedCosine(frame.rollOff);
    this.frame = frame;
    this.packetiser = new Packetiser(arena, scheme.slots(parameters), options);
    this.counters = this.packetiser.counters;
    this.modulator = frame.mapping.createModulator(arena, parameters);
    this.leadIn = new LeadIn(arena, frame, frame.payload.meanPower);
    this.leadChips = arena.iq(frame.leadChips);
    this.leadIn.writePreamble(this.leadChips);
    this.shaper = new Resampler(arena, {
      pulse,
      step: frame.payload.chipRateHz / options.sampleRateHz,
      capacitySamples: frame.frameChips + 4 * pulse.span,
    });
    this.gain = Math.sqrt(powerFromDb(-frame.backoffDb) / frame.payload.meanPower);
    if (!this.packetiser.isDone) this.shaper.writeZeros(pulse.span / 2); // the first pulse's rise
  }

  read(antennas: readonly Iq[], count: number): number {
    const output = antennas[0];
    let written = this.shaper.read(output, 0, count);
    while (written < count && !this.packetiser.isDone) {
      this.queueFrame();
      written += this.shaper.read(output, written, count - written);
    }
    scaleIq(output, 0, this.gain, output, 0, written);
    return written;
  }

  finish(): void {
    this.packetiser.finish();
  }

  private queueFrame(): void {
    const { frame, modulator, packetiser, shaper } = this;
    packetiser.nextFrame(modulator.bits);
    modulator.modulate();
    this.leadIn.writeHeader(packetiser.header, this.leadChips);
    shaper.write(this.leadChips, 0, frame.leadChips);
    shaper.write(modulator.chips, 0, frame.payload.chipCount);
    shaper.writeZeros(GUARD_CHIPS);
    // The last pulse's fall, where it outlasts the guard, and the filter's look-ahead.
    const reach = shaper.lookAheadSamples;
    if (packetiser.isDone) shaper.writeZeros(Math.max(0, reach - GUARD_CHIPS) + reach);
  }
}
