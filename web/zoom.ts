import type { Range } from "./range.js";

const WHOLE: Range = [0, 1];
const SMALLEST_SHARE = 1e-3;

function within([low, high]: Range, [from, to]: Range): Range {
  return [low + from * (high - low), low + to * (high - low)];
}

/** The part of an axis that is shown, in shares of the whole: so it moves along with a time axis. */
export class Zoom {
  private shares = WHOLE;

  get isWhole(): boolean {
    return this.shares[1] - this.shares[0] >= 1;
  }

  of(whole: Range): Range {
    return within(whole, this.shares);
  }

  /** `part` counts in shares of what is shown now, and may reach beyond it. */
  select(part: Range): void {
    const [from, to] = within(this.shares, part);
    const span = Math.min(Math.max(to - from, SMALLEST_SHARE), 1);
    const start = Math.min(Math.max(from, 0), 1 - span);
    this.shares = span === 1 ? WHOLE : [start, start + span];
  }

  /** Keeps the place at `share` of what is shown where it is. */
  magnify(factor: number, share: number): void {
    this.select([share - share / factor, share + (1 - share) / factor]);
  }

  reset(): void {
    this.shares = WHOLE;
  }
}
