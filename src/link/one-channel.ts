import type { SampleSource } from "../../hardware/stream.js";
import type { Arena, Iq } from "../dsp/arena.js";
import { copyIq } from "../dsp/vector.js";

const READ_SAMPLES = 8192;

/** One channel of a source that has several. */
export function oneChannelOf(arena: Arena, source: SampleSource, channel: number): SampleSource {
  const all = Array.from({ length: source.info.channels }, () => arena.iq(READ_SAMPLES));
  return {
    info: { ...source.info, channels: 1 },
    warnings: source.warnings,
    read(channels: readonly Iq[], maxCount: number): number {
      const count = source.read(all, Math.min(maxCount, READ_SAMPLES));
      copyIq(all[channel], 0, channels[0], 0, count);
      return count;
    },
    close: (): void => source.close(),
  };
}
