// Checks a scheme's reference points through the public command line: `npm run test:reference`.
import { describe, expect, test } from "vitest";
import { resultOf } from "../support/cli.js";

export interface ReferencePoint {
  /** Departures from the paper's settings, as for --set: { L: 8, codes: 14 } or "L=8 codes=14". */
  keys: Record<string, unknown> | string;
  ebn0Db: number;
  ber: number;
  frames: number;
  /** The measured BER must lie between ber / tolerance and ber · tolerance. */
  tolerance: number;
}

function assignmentsOf(keys: ReferencePoint["keys"]): string[] {
  if (typeof keys === "string") return keys.split(" ").filter(Boolean);
  return Object.entries(keys).map(([key, value]) => `${key}=${value}`);
}

/** Declares one test for each point. */
export function checkReferencePoints(scheme: string, points: readonly ReferencePoint[]): void {
  describe(scheme, () => {
    for (const { keys, ebn0Db, ber, frames, tolerance } of points) {
      const assignments = assignmentsOf(keys);
      test(`${assignments.join(" ") || "defaults"} at ${ebn0Db} dB`, async () => {
        const sets = assignments.map((assignment) => `--set ${assignment}`).join(" ");
        const result = await resultOf(`sweep --scheme ${scheme} ${sets} --ebn0 ${ebn0Db} --frames ${frames}`);
        expect(result.frames).toBe(frames);
        expect(result.ber).toBeGreaterThanOrEqual(ber / tolerance);
        expect(result.ber).toBeLessThanOrEqual(ber * tolerance);
      });
    }
  });
}
