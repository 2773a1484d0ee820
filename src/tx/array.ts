import type { Arena, Iq } from "../dsp/arena.js";
import { rootRaisedCosine } from "../dsp/pulses.js";
import { multiplyIq, scaleIq } from "../dsp/vector.js";
import { ACCESS_ROLL_OFF } from "../frame/access.js";
import { type ArrayFrame, arrayFrame, pilotsOf, scramblerOf } from "../frame/array.js";
import type { ArrayModulator } from "../schemes/array.js";
import { schemeNamed } from "../schemes/registry.js";
import { AccessTerminal, type BodyModulator } from "./access.js";
import type { TransmitterOptions } from "./transmitter.js";

class ArrayBodyModulator implements BodyModulator {
  readonly bits: Uint8Array;
  readonly pulse = rootRaisedCosine(ACCESS_ROLL_OFF);
  private readonly modulator: ArrayModulator;
  private readonly scrambler: Iq;
  private readonly unscrambled: Iq;

  constructor(
    arena: Arena,
    { setup, station = 0 }: TransmitterOptions,
    private readonly frame: ArrayFrame,
  ) {
    this.modulator = frame.mapping.createModulator(arena, setup.parameters, station);
    this.bits = this.modulator.bits;
    this.scrambler = scramblerOf(arena, frame);
    this.unscrambled = arena.iq(frame.plan.bodyChips);
    const pilots = pilotsOf(arena, frame, station);
    for (const { bodyStart, headChips } of frame.segments)
      this.unscrambled.re.set(pilots, bodyStart + headChips);
  }

  modulate(frameNumber: number, _index: number, out: Iq): void {
    const { frame, modulator, unscrambled } = this;
    const gain = 1 / Math.sqrt(frame.format.dataPower);
    modulator.modulate(frameNumber);
    for (const { bodyStart, dataChips, dataStart, headChips } of frame.segments) {
      const tailStart = bodyStart + headChips + frame.pilotChips;
      scaleIq(modulator.chips, dataStart, gain, unscrambled, bodyStart, headChips);
      scaleIq(modulator.chips, dataStart + headChips, gain, unscrambled, tailStart, dataChips - headChips);
    }
    multiplyIq(unscrambled, this.scrambler, out, frame.plan.bodyChips);
  }
}

/** One terminal of the array uplink. */
export class ArrayTerminal extends AccessTerminal {
  constructor(arena: Arena, options: TransmitterOptions) {
    const frame = arrayFrame(schemeNamed(options.setup.scheme), options.setup.parameters);
    super(arena, options, frame.plan, new ArrayBodyModulator(arena, options, frame));
  }
}
