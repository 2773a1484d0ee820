// Whole signals in ordinary arrays: transmit, impair, cut and join them, then receive.
import { Emulator } from "../../src/channel/emulator.js";
import { emulatorSchema } from "../../src/channel/settings.js";
import { applySettings } from "../../src/common/settings.js";
import { Arena, type Iq } from "../../src/dsp/arena.js";
import { copyIq, sliceIq } from "../../src/dsp/vector.js";
import { layoutOf } from "../../src/frame/profiles.js";
import type { Setup } from "../../src/frame/setup.js";
import { createReceiver } from "../../src/rx/create.js";
import { createTransmitter } from "../../src/tx/create.js";
import type { TransmitterOptions } from "../../src/tx/transmitter.js";

const BLOCK = 8192;

export function signalOf(count: number, at = (_: number) => [0, 0]): Iq {
  const signal = { re: new Float32Array(count), im: new Float32Array(count) };
  for (let n = 0; n < count; n++) [signal.re[n], signal.im[n]] = at(n);
  return signal;
}

export function joined(...parts: Iq[]): Iq {
  const length = parts.reduce((sum, part) => sum + part.re.length, 0);
  const whole = { re: new Float32Array(length), im: new Float32Array(length) };
  let at = 0;
  for (const part of parts) {
    copyIq(part, 0, whole, at, part.re.length);
    at += part.re.length;
  }
  return whole;
}

export function between(signal: Iq, start: number, end = signal.re.length): Iq {
  return sliceIq(signal, start, end - start);
}

/** Both ends of a single-antenna link. */
export class Air {
  readonly layout;
  readonly sampleRateHz;
  readonly frameSamples;

  constructor(
    readonly setup: Setup,
    sampleRateHz?: number,
  ) {
    this.layout = layoutOf(setup);
    this.sampleRateHz = sampleRateHz ?? this.layout.defaultSampleRateHz;
    this.frameSamples = Math.round(this.layout.frameSeconds * this.sampleRateHz);
  }

  transmit(options: Partial<TransmitterOptions>, blockSamples = BLOCK): Iq {
    const arena = new Arena();
    const { setup, sampleRateHz } = this;
    const transmitter = createTransmitter(arena, { setup, sampleRateHz, runId: 1, ...options });
    const block = arena.iq(blockSamples);
    const parts = [];
    for (let count = blockSamples; count === blockSamples; ) {
      count = transmitter.read([block], blockSamples);
      parts.push(joined(between(block, 0, count)));
    }
    arena.release();
    return joined(...parts);
  }

  impair(signal: Iq, settings: Record<string, unknown>, seed = 1): Iq {
    const arena = new Arena();
    const emulator = new Emulator(arena, {
      ...this.layout,
      settings: applySettings(emulatorSchema, settings),
      seed,
      sampleRateHz: this.sampleRateHz,
      maxBlockSamples: BLOCK,
    });
    const block = arena.iq(BLOCK);
    const parts: Iq[] = [];
    const drain = () => {
      for (let count = 1; count > 0; ) {
        count = emulator.read(0, [block], BLOCK);
        parts.push(joined(between(block, 0, count)));
      }
    };
    for (let start = 0; start < signal.re.length; start += BLOCK) {
      const count = Math.min(BLOCK, signal.re.length - start);
      copyIq(signal, start, block, 0, count);
      emulator.write(0, [block], count);
      drain();
    }
    emulator.end();
    drain();
    arena.release();
    return joined(...parts);
  }

  /** Gives the signal to a new receiver, in pieces that end at `cuts`. */
  receive(signal: Iq, cuts: number[] = []) {
    const arena = new Arena();
    const frames = [];
    const packets = [];
    const events = [];
    const receiver = createReceiver(arena, {
      setup: this.setup,
      sampleRateHz: this.sampleRateHz,
      onFrame: (frame) => frames.push({ ...structuredClone(frame), ok: frame.packetOk.every(Boolean) }),
      onPacket: (chunk) => packets.push({ ...chunk, bytes: chunk.bytes.slice(0, chunk.length) }),
      onEvent: (event) => events.push(event),
    });
    const edges = [0, ...cuts.toSorted((a, b) => a - b), signal.re.length];
    for (let i = 1; i < edges.length; i++)
      receiver.write([between(signal, edges[i - 1], edges[i])], edges[i] - edges[i - 1]);
    receiver.end();
    arena.release();
    const good = frames.filter((frame) => frame.ok).map((frame) => frame.frameNumber);
    return { ...receiver.counters, ...receiver.estimates, frames, packets, events, good };
  }
}
