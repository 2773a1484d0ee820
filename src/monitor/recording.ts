import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { filesOf, openSink } from "../../hardware/open.js";
import type { SampleSink } from "../../hardware/stream.js";
import { InputError } from "../common/errors.js";
import { Arena } from "../dsp/arena.js";
import type { Air } from "../link/plan.js";
import type { WatchMemory } from "../link/watch/memory.js";
import { Tape } from "../link/watch/tape.js";
import type { SavedRecording } from "./protocol.js";

const CHUNK_SAMPLES = 65_536;

/** Named by the time in UTC, and never a file that exists. */
function freePath(folder: string): string {
  const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
  for (let copy = 1; ; copy++) {
    const path = join(folder, `chipweave-${stamp}${copy > 1 ? `-${copy}` : ""}.sigmf-meta`);
    if (!filesOf(path, "target").some(existsSync)) return path;
  }
}

/** Writes the tape as a SigMF recording, a chunk at a time, so that updates go on meanwhile. */
export async function saveTape(
  memory: WatchMemory,
  air: Air,
  folder: string,
  frequencyHz?: number,
): Promise<Omit<SavedRecording, "commandLine">> {
  const { layout, sampleRateHz, setup } = air;
  const arena = new Arena();
  const channels = layout.listeners.flatMap(({ antennas }) =>
    Array.from({ length: antennas }, () => arena.iq(CHUNK_SAMPLES)),
  );
  const path = freePath(folder);
  let sink: SampleSink | undefined;
  let samples = 0;
  try {
    for (const { count, firstSample } of new Tape(memory, air).play(channels)) {
      sink ??= openSink(
        arena,
        path,
        {},
        { channels: channels.length, sampleRateHz, frequencyHz, firstSample, setup },
      );
      sink.write(channels, count);
      samples += count;
      await setImmediate();
    }
  } catch (error) {
    for (const file of filesOf(path, "target")) rmSync(file, { force: true });
    throw error;
  } finally {
    sink?.close();
    arena.release();
  }
  if (samples === 0) throw new InputError("no samples have been kept yet; try again in a moment");
  return { path, seconds: samples / sampleRateHz };
}
