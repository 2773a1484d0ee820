import type { Iq } from "../dsp/arena.js";
import { copyIq } from "../dsp/vector.js";

/** Ordinary arrays pass through the kernels' memory in pieces of this size. */
export const PIECE_SAMPLES = 8192;

/** `length` zero samples, in ordinary arrays. */
export function createIq(length: number): Iq {
  return { re: new Float32Array(length), im: new Float32Array(length) };
}

export function cloneIq({ re, im }: Iq, count = re.length): Iq {
  return { re: re.slice(0, count), im: im.slice(0, count) };
}

function joinIq(parts: readonly Iq[]): Iq {
  const whole = createIq(parts.reduce((sum, { re }) => sum + re.length, 0));
  let start = 0;
  for (const part of parts) {
    copyIq(part, 0, whole, start, part.re.length);
    start += part.re.length;
  }
  return whole;
}

/** Copies the antennas into `pieces` bit by bit, and calls `use` with the size and the place of each. */
export function forEachPiece(
  antennas: readonly Iq[],
  pieces: readonly Iq[],
  use: (count: number, start: number) => void,
): void {
  const { length } = antennas[0].re;
  for (let start = 0; start < length; start += PIECE_SAMPLES) {
    const count = Math.min(PIECE_SAMPLES, length - start);
    for (const [a, antenna] of antennas.entries()) copyIq(antenna, start, pieces[a], 0, count);
    use(count, start);
  }
}

/** Gathers what a streaming block writes into `pieces`, one for each antenna. */
export class Gatherer {
  private readonly parts: Iq[][];

  constructor(private readonly pieces: readonly Iq[]) {
    this.parts = pieces.map(() => []);
  }

  /** Calls `read` until it gives less than it was asked for, or `maxCount` samples have come. */
  drain(read: (count: number) => number, maxCount = Number.POSITIVE_INFINITY): this {
    for (let left = maxCount; left > 0; left -= PIECE_SAMPLES) {
      const count = read(Math.min(left, PIECE_SAMPLES));
      for (const [a, piece] of this.pieces.entries()) this.parts[a].push(cloneIq(piece, count));
      if (count < PIECE_SAMPLES) break;
    }
    return this;
  }

  joined(): Iq[] {
    return this.parts.map((parts) => (parts.length === 1 ? parts[0] : joinIq(parts)));
  }
}
