// A plug-in's modulator and detector behind the interfaces that the waveform and the ideal link use.
import { InputError } from "../common/errors.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { CHIP_MARGIN, type ChipChannel } from "../dsp/chip-channel.js";
import { copyIq, energyOf, sliceIq } from "../dsp/vector.js";
import { checkBits, checkCount, checkIq, checkWhole } from "../plain/checks.js";
import type { ChipDetector, ChipFormat } from "../schemes/chips.js";
import type { Slot } from "../schemes/scheme.js";
import type { PluginDetector } from "./types.js";

const MAX_ITERATIONS = 64;

/** Runs a plug-in's code, and says whose an error is and where it was thrown. */
export function blaming<Result>(name: string, call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    const { message = String(error), stack = "" } = Object(error) as Error;
    if (error instanceof InputError) throw new InputError(`plug-in ${name}: ${message}`);
    const place = /^\s+at .*?([^/\\(?]+)(?:\?\w+)?(:\d+):\d+\)?$/m.exec(stack)?.slice(1).join("");
    throw new Error(`plug-in ${name}: ${message}${place ? ` (at ${place})` : ""}`, { cause: error });
  }
}

export function copyBits(
  from: readonly Uint8Array[],
  to: readonly Uint8Array[],
  kept: readonly boolean[] = [],
): void {
  checkCount("bits, the list of streams,", from, to.length);
  for (const [stream, bits] of to.entries())
    if (!kept[stream]) bits.set(checkBits(`bits[${stream}]`, from[stream], bits.length));
}

/** Copies a plug-in's chips into an arena's array, and returns their mean power. */
export function copyChips(name: string, from: Iq, to: Iq): number {
  const count = checkIq(name, from, to.re.length);
  copyIq(from, 0, to, 0, count);
  const energy = energyOf(to, 0, count);
  if (!Number.isFinite(energy)) throw new InputError(`${name} must be finite, and some are not`);
  return energy / count;
}

/** What a receiver may take as known of the sent chips. */
export interface KnownChips {
  /** Before any decision. */
  readonly pilot: Iq;
  /** Once all bits are certain. */
  exact(bits: readonly Uint8Array[]): Iq;
}

export interface AdaptedOptions {
  readonly name: string;
  readonly format: ChipFormat;
  readonly slots: readonly Slot[];
  readonly known: KnownChips;
  readonly create: () => PluginDetector;
}

export class AdaptedDetector implements ChipDetector {
  readonly maxIterations: number;
  readonly bits: readonly Uint8Array[];
  readonly softChips: Iq;
  softVariance = 0;
  private readonly own: PluginDetector;
  private readonly confirmed: boolean[];
  private symbols: readonly Iq[] | undefined;
  private iteration = 0;

  constructor(
    arena: Arena,
    private readonly options: AdaptedOptions,
  ) {
    const { name, format, slots, create } = options;
    this.own = blaming(name, create);
    this.maxIterations = blaming(name, () => {
      if (typeof this.own?.detect !== "function")
        throw new InputError("createDetector must return an object with a method detect");
      return checkWhole("iterations", this.own.iterations ?? 1, 1, MAX_ITERATIONS);
    });
    this.bits = slots.map(({ infoBits }) => arena.u8(infoBits));
    this.softChips = arena.iq(format.chipCount, CHIP_MARGIN);
    this.confirmed = slots.map(() => false);
  }

  begin(): void {
    this.iteration = 0;
    this.confirmed.fill(false);
    this.expect(this.options.known.pilot);
  }

  iterate(all: Iq, channel: ChipChannel): boolean {
    const { taps, tapCount, blockChips, blockCount, mainDelay, noisePower, receivedCount } = channel;
    blaming(this.options.name, () => {
      const decision = this.own.detect({
        received: sliceIq(all, 0, receivedCount),
        channel: { taps, tapCount, blockChips, blockCount, mainDelay, noisePower },
        iteration: this.iteration++,
        confirmed: [...this.confirmed],
      });
      copyBits(decision?.bits, this.bits, this.confirmed);
      if (decision.softChips) this.expect(decision.softChips);
      for (const points of decision.symbols ?? []) checkIq("each of symbols", points);
      this.symbols = decision.symbols;
    });
    return true;
  }

  confirm(slot: number): void {
    this.confirmed[slot] = true;
    if (!this.confirmed.includes(false)) this.expect(this.options.known.exact(this.bits));
  }

  readSymbols(slot: number, out: Iq): number {
    const points = this.symbols?.[slot];
    if (points === undefined) return 0;
    const count = Math.min(out.re.length, points.re.length);
    copyIq(points, 0, out, 0, count);
    return count;
  }

  private expect(chips: Iq): void {
    const knownPower = copyChips("softChips", chips, this.softChips);
    this.softVariance = Math.max(0, this.options.format.meanPower - knownPower);
  }
}
