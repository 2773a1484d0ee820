import { MAX_CHANNELS } from "../../hardware/codec.js";
import { Emulator as ArenaEmulator } from "../channel/emulator.js";
import { DEFAULT_SEED, emulatorSettingsOf } from "../cli/choices.js";
import { InputError } from "../common/errors.js";
import type { Iq } from "../dsp/arena.js";
import { Block, hold } from "../plain/block.js";
import { checkAntennas, checkOptions, checkReal, checkWhole } from "../plain/checks.js";
import { forEachPiece, Gatherer, PIECE_SAMPLES } from "../plain/iq.js";
import type { Settings } from "./setup.js";

const MAX_RATE_HZ = 1e10;
const MAX_POWER = 1e20;

/** What the emulator must know of its input. The result of `describeSetup` is one. */
export interface SignalDescription {
  readonly sampleRateHz: number;
  /** The input's mean |sample|², summed over its antennas, to which `snr` refers. */
  readonly signalPower: number;
  /** The bandwidth in which `snr` is stated; the sample rate by default. */
  readonly chipRateHz?: number;
  /** The two-sided width over which delays are accurate; 1.22 chip rates by default. */
  readonly bandwidthHz?: number;
  /** 1 by default. */
  readonly transmitAntennas?: number;
  readonly receiveAntennas?: number;
}

export interface EmulatorOptions {
  readonly signal: SignalDescription;
  /** The keys of docs/emulator.md, without `emulator.`. */
  readonly settings?: Settings;
  /** 1 by default. */
  readonly seed?: number;
}

/** The channel between one transmitter and one receiver. Its output depends on the seed and the input alone. */
export class Emulator extends Block {
  readonly #parts: () => { emulator: ArenaEmulator; sent: Iq[]; heard: Iq[] };
  #settings: Settings;

  constructor(options: EmulatorOptions) {
    super();
    const {
      signal,
      settings = {},
      seed = DEFAULT_SEED,
    } = checkOptions(options, ["signal", "settings", "seed"]);
    if (!signal) throw new InputError("an emulator needs the option signal, such as describeSetup() gives");
    const {
      sampleRateHz,
      chipRateHz = sampleRateHz,
      bandwidthHz,
      transmitAntennas = 1,
      receiveAntennas = 1,
    } = signal;
    const checked = {
      sampleRateHz: checkReal("sampleRateHz", sampleRateHz, 1, MAX_RATE_HZ),
      chipRateHz: checkReal("chipRateHz", chipRateHz, 1, sampleRateHz),
      bandwidthHz:
        bandwidthHz === undefined ? undefined : checkReal("bandwidthHz", bandwidthHz, 1, MAX_RATE_HZ),
      signalPower: checkReal("signalPower", signal.signalPower, 1 / MAX_POWER, MAX_POWER),
      inputs: [{ antennas: checkWhole("transmitAntennas", transmitAntennas, 1, MAX_CHANNELS) }],
      outputs: [{ antennas: checkWhole("receiveAntennas", receiveAntennas, 1, MAX_CHANNELS) }],
      seed: checkWhole("seed", seed, 0),
      settings: emulatorSettingsOf({ emulatorKeys: settings }),
    };
    this.#settings = { ...settings };
    this.#parts = hold(this, (arena) => ({
      emulator: new ArenaEmulator(arena, { ...checked, maxBlockSamples: PIECE_SAMPLES }),
      sent: Array.from({ length: transmitAntennas }, () => arena.iq(PIECE_SAMPLES)),
      heard: Array.from({ length: receiveAntennas }, () => arena.iq(PIECE_SAMPLES)),
    }));
  }

  /** Returns each receive antenna's samples that are ready, which lag the input by its filters' reach. */
  process(antennas: readonly Iq[]): Iq[] {
    const { emulator, sent, heard } = this.#parts();
    const output = new Gatherer(heard);
    checkAntennas(antennas, sent.length);
    forEachPiece(antennas, sent, (count) => {
      emulator.write(0, sent, count);
      output.drain((maxCount) => emulator.read(0, heard, maxCount));
    });
    return output.joined();
  }

  /** Changes these keys from the next sample on, and keeps the others. Refused settings change nothing. */
  update(settings: Settings): void {
    const emulatorKeys = { ...this.#settings, ...settings };
    this.#parts().emulator.update(emulatorSettingsOf({ emulatorKeys }));
    this.#settings = emulatorKeys;
  }

  /** Ends the input, and returns the rest of the output, up to the last echo. */
  end(): Iq[] {
    const { emulator, heard } = this.#parts();
    emulator.end();
    return new Gatherer(heard).drain((maxCount) => emulator.read(0, heard, maxCount)).joined();
  }
}
