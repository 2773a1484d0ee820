import { SPEED_OF_LIGHT_MPS } from "../common/units.js";
import { deriveSeed, Random } from "../dsp/random.js";
import type { EmulatorStation } from "./emulator.js";
import type { EmulatorSettings } from "./settings.js";

/**
 * Each terminal's oscillator, distance and level. The values are spread evenly over their ranges, ends
 * included, and the seed deals them out, so every run holds the worst case. One crystal drives a
 * terminal's carrier and its sample clock.
 */
export function terminalOffsets(
  { carrier, terminalPpm, terminalRange, terminalSpread }: EmulatorSettings,
  count: number,
  seed: number,
): Omit<EmulatorStation, "antennas">[] {
  const random = new Random(deriveSeed(seed, "terminals"));
  const dealt = (lone: number): number[] =>
    Array.from(random.permutation(new Int32Array(count)), (rank) => (count > 1 ? rank / (count - 1) : lone));
  const [clocks, distances, levels] = [dealt(1), dealt(1), dealt(0.5)];
  return clocks.map((clock, terminal) => ({
    clockPpm: terminalPpm * (2 * clock - 1),
    cfoHz: terminalPpm * (2 * clock - 1) * 1e-6 * carrier,
    delaySeconds: (terminalRange * distances[terminal]) / SPEED_OF_LIGHT_MPS,
    gainDb: terminalSpread * (levels[terminal] - 0.5),
  }));
}
