import { Emulator, type EmulatorOptions } from "../../src/channel/emulator.js";
import { emulatorSchema } from "../../src/channel/settings.js";
import type { Iq } from "../../src/dsp/arena.js";
import { arena, part, zeros } from "../dsp/signals.js";

export const RATE = 7.68e6;

export const settingsOf = (values: object) => emulatorSchema.parse({ channel: "clean", ...values });

export function emulatorOf(values: object, options: Partial<EmulatorOptions> = {}) {
  const signal = { sampleRateHz: RATE, chipRateHz: (options.sampleRateHz ?? RATE) / 2, signalPower: 1 };
  return new Emulator(arena, {
    settings: settingsOf(values),
    seed: 1,
    maxBlockSamples: 512,
    ...signal,
    ...options,
  });
}

/** All that one output has ready, up to `limit` samples. */
export function drain(emulator: Emulator, limit: number, output = 0, antennas = 1): Iq[] {
  const out = Array.from({ length: antennas }, () => zeros(limit));
  const count = emulator.read(output, out, limit);
  return out.map((x) => part(x, 0, count));
}

/** A whole stream through a one-antenna emulator. */
export function through(emulator: Emulator, x: Iq): Iq {
  emulator.write(0, [x], x.re.length);
  emulator.end();
  return drain(emulator, Math.ceil(1.1 * x.re.length) + 20_000)[0];
}
