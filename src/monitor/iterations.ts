import type { PacketProbe } from "../link/snapshot.js";
import type { IterationStatus } from "./protocol.js";

function rms(values: readonly number[]): number {
  return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
}

export function finalEvmOf(packets: readonly PacketProbe[]): number | null {
  return packets.length > 0
    ? rms(packets.map(({ iterations }) => iterations[iterations.length - 1].evm))
    : null;
}

/**
 * A packet that has passed stays in the later iterations as it last was. Otherwise those would hold only
 * the hard packets, and the EVM would seem to rise.
 */
export function iterationStatuses(packets: readonly PacketProbe[]): IterationStatus[] {
  const numbers = new Set(packets.flatMap(({ iterations }) => iterations.map(({ iteration }) => iteration)));
  return [...numbers]
    .sort((a, b) => a - b)
    .map((iteration) => {
      const reached = packets.map(
        ({ iterations }) => iterations.findLast((each) => each.iteration <= iteration) ?? iterations[0],
      );
      const passed = packets.filter(({ isOk, iterations }, n) => isOk && reached[n] === iterations.at(-1));
      return {
        iteration,
        evm: rms(reached.map(({ evm }) => evm)),
        passedShare: passed.length / packets.length,
      };
    });
}
