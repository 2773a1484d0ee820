import type { Arena } from "../src/dsp/arena.js";

export interface PreparedCase {
  /** Untimed, before each `run`: whatever has to make its input. */
  feed?(): void;
  /** The timed part: one block of work. Returns how many units it did. */
  run(): number;
  /** Called after the timing; says whether the output was right. */
  verify(): boolean;
}

export interface BenchCase {
  readonly name: string;
  /** What `run` counts, in the singular: "sample", "chip", "bit". */
  readonly unit: string;
  /** One block takes so long that the case runs only when it is asked for by name. */
  readonly isSlow?: boolean;
  /** Makes the blocks and their input, outside the timed part. */
  prepare(arena: Arena): PreparedCase;
}
