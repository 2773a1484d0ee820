import { type SampleSource, STREAM_BREAKS } from "../../../hardware/stream.js";
import type { Arena } from "../../dsp/arena.js";
import { Block, type Ring } from "../ring.js";
import { blockSamplesAt } from "../wiring.js";
import { Stage } from "./stage.js";

/** A source that has looked ahead, and knows a sender's power by the time of its first samples. */
export interface MeasuredSource extends SampleSource {
  readonly measuredPower?: number;
}

export interface SourceOptions {
  readonly openSource: () => MeasuredSource;
  readonly sampleRateHz: number;
  readonly seconds?: number;
  readonly isRadio?: boolean;
  /** In a link it goes on after a stop, until its radio has heard the last frame. */
  readonly endsWithSource?: boolean;
}

export class SourceStage extends Stage<{ readonly output: Ring }> {
  private readonly openSource: () => MeasuredSource;
  private readonly block: Block;
  private readonly blockSamples: number;
  private readonly isRadio: boolean;
  private readonly endsWithSource: boolean;
  private source: MeasuredSource | undefined;
  private limitSamples: number;
  private warningsNoted = 0;

  constructor(arena: Arena, output: Ring, options: SourceOptions) {
    super({ output });
    const { openSource, sampleRateHz, seconds, isRadio = false, endsWithSource = false } = options;
    this.isRadio = isRadio;
    this.endsWithSource = endsWithSource;
    this.openSource = openSource;
    this.block = new Block(arena, output.shape);
    this.blockSamples = blockSamplesAt(sampleRateHz);
    this.limitSamples = Math.round((seconds ?? Number.POSITIVE_INFINITY) * sampleRateHz);
  }

  override waitForRadio(): boolean {
    if (!this.isRadio || this.ports.output.abandoned || this.samples >= this.limitSamples) return true;
    this.source ??= this.openSource();
    return this.source.wait?.() ?? true;
  }

  step(): void {
    const { block } = this;
    this.source ??= this.openSource();
    const { source } = this;
    const { output } = this.ports;
    const wanted = output.abandoned ? 0 : Math.min(this.blockSamples, this.limitSamples - this.samples);
    const count = wanted > 0 ? source.read(block.antennas, wanted) : 0;
    while (this.warningsNoted < source.warnings.length)
      this.note("warn", source.warnings[this.warningsNoted++]);
    if (count === 0) {
      this.end();
      return;
    }
    if (this.samples === 0) output.measuredPower = source.measuredPower ?? 0;
    block.counts.fill(count);
    block.breakBefore[0] = STREAM_BREAKS.indexOf(source.breakBefore);
    output.push(block);
    this.samples += count;
  }

  override finish(): void {
    if (!this.endsWithSource) this.limitSamples = this.samples;
  }

  override close(): void {
    this.source?.close();
  }
}
