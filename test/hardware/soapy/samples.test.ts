// A radio's sink and source, back to back through their pipe.
import { closeSync, readSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import type { StreamSettings } from "../../../hardware/soapy/settings.js";
import { RadioSink } from "../../../hardware/soapy/sink.js";
import { socketPair } from "../../../hardware/soapy/socket.js";
import { RadioSource } from "../../../hardware/soapy/source.js";
import { RadioStatus } from "../../../hardware/soapy/status.js";
import { Arena } from "../../../src/dsp/arena.js";

const arena = new Arena();

function portsOf(changes: Partial<StreamSettings>, blockSamples: number) {
  const pair = socketPair();
  onTestFinished(() => pair.forEach(closeSync));
  const shared = { channels: 1, rateHz: 8e6, bandwidthHz: 1e6, offsetHz: 0, ...changes };
  return ["transmit", "receive"].map((direction, end) => ({
    descriptor: pair[end],
    settings: { ...shared, direction } as StreamSettings,
    blockSamples,
    status: new RadioStatus().buffer,
  }));
}

test.each([
  ["cs8", 128, Int8Array, [127, -128, 64, 0]],
  ["cs16", 2048, Int16Array, [2047, -2047, 1024, 0]],
] as const)(
  "%s saturates at a full scale of %i, and a burst is padded",
  (format, fullScale, View, expected) => {
    const [port, far] = portsOf({ format, fullScale }, 4);
    const sink = new RadioSink(arena, port, 8e6);
    const samples = arena.iq(3);
    samples.re.set([1.02, -1.1, 0.5]);
    sink.write([samples], 3);
    sink.endBurst(0);
    const packet = Buffer.alloc(256);
    const length = readSync(far.descriptor, packet);
    const values = new View(
      Uint8Array.from(packet.subarray(length - 8 * View.BYTES_PER_ELEMENT, length)).buffer,
    );
    expect([...values].filter((_, n) => n % 2 === 0)).toEqual(expected);
    expect(sink.clippedValues).toBe(2);
  },
);

test("a tone comes back unchanged through another rate and an off-centre tuning", () => {
  const [near, far] = portsOf({ format: "cs16", fullScale: 2048, offsetHz: 900e3 }, 8192);
  const [sent, heard] = [arena.iq(2000), arena.iq(2000)];
  for (let n = 0; n < 2000; n++) [sent.re[n], sent.im[n]] = [0.5 * Math.cos(n), 0.5 * Math.sin(n)];
  const sink = new RadioSink(arena, near, 2.4e6);
  sink.write([sent], 2000);
  sink.endBurst(0);
  expect(new RadioSource(arena, far, 2.4e6).read([heard], 2000)).toBe(2000);
  const errors = sent.re.map((re, n) => Math.hypot(heard.re[n] - re, heard.im[n] - sent.im[n]));
  expect(Math.max(...errors.subarray(20, -20))).toBeLessThan(3e-3);
});
