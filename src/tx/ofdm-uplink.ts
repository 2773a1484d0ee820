import type { Arena, Iq } from "../dsp/arena.js";
import { windowedSinc } from "../dsp/pulses.js";
import { OFDM_BANDWIDTH, OFDM_SAMPLES_PER_CHIP } from "../frame/ofdm.js";
import { type OfdmUplinkFrame, ofdmUplinkFrame, uplinkPilotsOf } from "../frame/ofdm-uplink.js";
import type { UplinkModulator } from "../schemes/grid.js";
import { schemeNamed } from "../schemes/registry.js";
import { AccessTerminal, type BodyModulator } from "./access.js";
import { OfdmModulator } from "./ofdm.js";
import type { TransmitterOptions } from "./transmitter.js";

const IMAGE_REJECTION_DB = 50;

class OfdmBodyModulator implements BodyModulator {
  readonly bits: Uint8Array;
  readonly pulse = windowedSinc(OFDM_BANDWIDTH / OFDM_SAMPLES_PER_CHIP, IMAGE_REJECTION_DB);
  private readonly modulator: UplinkModulator;
  private readonly symbols: OfdmModulator;
  private readonly pilots: Iq;

  constructor(
    arena: Arena,
    { setup, station = 0 }: TransmitterOptions,
    private readonly frame: OfdmUplinkFrame,
  ) {
    const { mapping, numerology, plan } = frame;
    this.modulator = mapping.createModulator(arena, setup.parameters, station);
    this.bits = this.modulator.bits;
    this.symbols = new OfdmModulator(arena, numerology, {
      sampleRateHz: OFDM_SAMPLES_PER_CHIP * plan.chipRateHz,
      burstChips: plan.bodyChips,
    });
    this.pilots = uplinkPilotsOf(arena, frame, station);
  }

  modulate(frameNumber: number, index: number, out: Iq): void {
    const { modulator, symbols } = this;
    const { dataChips, format, pilotChips, pilotSymbols, plan } = this.frame;
    const dataGain = 1 / Math.sqrt(format.userPower);
    modulator.modulate(frameNumber, index);
    symbols.clear();
    for (let row = 0; row < dataChips.length; row++)
      symbols.addSymbol(modulator.grid, row, dataGain, dataChips[row]);
    for (let n = 0; n < pilotChips.length; n++)
      symbols.addSymbol(this.pilots, n % pilotSymbols, 1, pilotChips[n]);
    symbols.schedule(symbols.sample);
    symbols.read(out, 0, OFDM_SAMPLES_PER_CHIP * plan.bodyChips);
  }
}

/** One terminal of a multicarrier uplink. */
export class OfdmTerminal extends AccessTerminal {
  constructor(arena: Arena, options: TransmitterOptions) {
    const frame = ofdmUplinkFrame(schemeNamed(options.setup.scheme), options.setup.parameters);
    super(arena, options, frame.plan, new OfdmBodyModulator(arena, options, frame));
  }
}
