import type { SampleSink } from "../../../hardware/stream.js";
import type { Arena } from "../../dsp/arena.js";
import type { StageReport } from "../report.js";
import { Block, type Ring } from "../ring.js";
import { Stage } from "./stage.js";

export class SinkStage extends Stage<{ readonly input: Ring }> {
  private readonly openSink: () => SampleSink;
  private readonly block: Block;
  private sink: SampleSink | undefined;

  constructor(arena: Arena, input: Ring, openSink: () => SampleSink) {
    super({ input });
    this.openSink = openSink;
    this.block = new Block(arena, input.shape);
  }

  override open(): void {
    this.sink = this.openSink();
  }

  override waitForRadio(): boolean {
    return this.sink?.wait?.() ?? true;
  }

  step(): void {
    const { block } = this;
    if (!this.ports.input.pop(block)) {
      this.end();
      return;
    }
    const count = block.largestCount();
    for (let s = 0; s < block.counts.length; s++)
      if (block.counts[s] !== count)
        throw new Error("stations with different clocks cannot share a recording");
    this.sink?.write(block.antennas, count);
    this.samples += count;
  }

  override close(): void {
    this.sink?.close();
  }

  override report(): StageReport {
    return { samples: this.samples, clippedValues: this.sink?.clippedValues ?? 0 };
  }
}
