import ringBuffers from "ring-buffer-ts";

/** The recent past in bounded memory: the first item of each step of the signal's time. */
export class History<Item> {
  private readonly ring: ringBuffers.RingBuffer<{ readonly seconds: number; readonly item: Item }>;
  private readonly spanSeconds: number;
  private readonly stepSeconds: number;
  private nowSeconds = 0;

  constructor(spanSeconds: number, stepSeconds: number) {
    this.ring = new ringBuffers.RingBuffer(Math.ceil(spanSeconds / stepSeconds) + 1);
    this.spanSeconds = spanSeconds;
    this.stepSeconds = stepSeconds;
  }

  /** Moves the present to `seconds`, and keeps `item` if there is one. */
  advance(seconds: number, item?: Item): void {
    this.nowSeconds = seconds;
    if (item === undefined) return;
    const stepOf = (time: number): number => Math.floor(time / this.stepSeconds);
    if (stepOf(seconds) !== stepOf(this.ring.getLast()?.seconds ?? -1)) this.ring.add({ seconds, item });
  }

  /** The newest item from `seconds` or before. */
  at(seconds: number): Item | undefined {
    for (let back = 1; back <= this.ring.getBufferLength(); back++) {
      const entry = this.ring.get(-back);
      if (entry !== undefined && entry.seconds <= seconds) return entry.item;
    }
    return undefined;
  }

  /** Oldest first. */
  items(): Item[] {
    const since = this.nowSeconds - this.spanSeconds;
    return this.ring.toArray().flatMap(({ seconds, item }) => (seconds >= since ? [item] : []));
  }
}
