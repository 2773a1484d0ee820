// A whole link in one thread, with its reverse path and its terminals' own offsets.
import { emulatorSchema } from "../../src/channel/settings.js";
import { applySettings } from "../../src/common/settings.js";
import { Arena } from "../../src/dsp/arena.js";
import { layoutOf } from "../../src/frame/profiles.js";
import type { Setup } from "../../src/frame/setup.js";
import { runChain } from "../../src/link/chain.js";
import { createListener } from "../../src/link/feedback/listener.js";
import { createSender } from "../../src/link/feedback/sender.js";
import type { Listener, Sender } from "../../src/link/stations.js";

export interface LoopOptions {
  readonly frames: number;
  /** The emulator's keys; its carrier is 915 MHz unless they say otherwise. */
  readonly emulator?: Record<string, unknown>;
  readonly seed?: number;
  /** For senders whose setup differs from the listeners'. */
  readonly sendersSetup?: Setup;
  /** Called before the run, to wrap a station's methods. */
  readonly meddle?: (senders: Sender[], listeners: Listener[]) => void;
}

/** Read the result from the stations' counters and status; their probes are gone. */
export function runLoop(setup: Setup, { frames, emulator, seed = 1, sendersSetup, meddle }: LoopOptions) {
  const arena = new Arena();
  const layout = layoutOf(setup);
  const notes: string[] = [];
  const shared = {
    setup,
    sampleRateHz: layout.defaultSampleRateHz,
    onNote: (_, text: string) => notes.push(text),
  };
  const sending = { ...shared, setup: sendersSetup ?? setup, runId: seed, frames };
  const senders = layout.senders.map((_, station) => createSender(arena, { ...sending, station }));
  const listeners = layout.listeners.map((_, station) => createListener(arena, { ...shared, station }));
  const settings = applySettings(emulatorSchema, { carrier: 915e6, ...emulator });
  meddle?.(senders, listeners);
  runChain(arena, { ...shared, layout, channel: { settings, seed }, senders, listeners });
  arena.release();
  const packetsSent = senders.reduce((sum, { counters }) => sum + counters.packetsSent, 0);
  const packetsOk = listeners.reduce((sum, { counters }) => sum + counters.packetsOk, 0);
  return { senders, listeners, notes, packetsSent, packetsOk };
}
