export type Range = readonly [low: number, high: number];

/** The least and the greatest of the finite values; undefined if there are none. */
export function extentOf(values: Iterable<number | null>): Range | undefined {
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (const value of values) {
    if (value === null || !Number.isFinite(value)) continue;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low <= high ? [low, high] : undefined;
}

/** The least of 1, 2 and 5 times a power of ten that is at least `value`. */
export function roundStep(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= value) ?? 10);
}

/** An axis that holds still: it moves only when the data leave it, or fill too little of it. */
export class SteadyRange {
  private readonly minSpan: number;
  private range: Range;
  private hasData = false;

  /** `initial` stands until there are data, and its span is the least that is ever shown. */
  constructor(initial: Range) {
    this.range = initial;
    this.minSpan = initial[1] - initial[0];
  }

  cover(extent: Range | undefined): Range {
    if (extent === undefined) return this.range;
    const [low, high] = extent;
    const span = Math.max(high - low, this.minSpan);
    const [shownLow, shownHigh] = this.range;
    if (this.hasData && low >= shownLow && high <= shownHigh && shownHigh - shownLow <= 2 * span)
      return this.range;
    const step = roundStep(span / 10);
    const middle = (low + high) / 2;
    this.range = [
      step * Math.floor((middle - 0.55 * span) / step),
      step * Math.ceil((middle + 0.55 * span) / step),
    ];
    this.hasData = true;
    return this.range;
  }
}
