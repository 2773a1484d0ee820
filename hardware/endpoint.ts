import type { Arena } from "../src/dsp/arena.js";
import type { SampleFormat, SampleSink, SampleSource, StreamInfo } from "./stream.js";

export interface OpenOptions {
  /** Of raw samples, and of a recording that is written. A recording that is read states its own. */
  readonly format?: SampleFormat;
  /** How many channels a raw source interleaves; 1 by default. */
  readonly channels?: number;
}

/** What a name stands for: one implementation a kind of container or device. Making one opens nothing. */
export interface Endpoint {
  files(role: "source" | "target"): string[];
  describe(): StreamInfo;
  openSource(arena: Arena): SampleSource;
  checkTarget(info: StreamInfo): void;
  openSink(arena: Arena, info: StreamInfo): SampleSink;
}
