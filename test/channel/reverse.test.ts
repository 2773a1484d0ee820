import { expect, test } from "vitest";
import { BurstEraser, reversed } from "../../src/channel/reverse.js";
import { emulatorSchema } from "../../src/channel/settings.js";
import { terminalOffsets } from "../../src/channel/terminals.js";
import { applySettings } from "../../src/common/settings.js";
import { Arena } from "../../src/dsp/arena.js";
import { sliceIq } from "../../src/dsp/vector.js";

test("the way back has its own SNR and delay, and the opposite offsets", () => {
  const keys = { snr: 9, cfo: 100, ppm: 10, delay: 1e-3, feedbackDelay: "5ms" };
  const back = reversed(applySettings(emulatorSchema, keys));
  expect(back).toMatchObject({ snr: 9, cfo: -100, delay: 6e-3 });
  expect((1 + back.ppm / 1e6) * (1 + 10 / 1e6)).toBeCloseTo(1, 12);
  expect(reversed(applySettings(emulatorSchema, { ...keys, feedbackSnr: "-3dB" })).snr).toBe(-3);
});

test("bursts are erased whole, in the asked share, however the stream is cut", () => {
  const arena = new Arena();
  const [bursts, period, length] = [4000, 23, 14];
  const erased = (blockSamples: number) => {
    const samples = arena.iq(bursts * period);
    samples.re.forEach((_, n) => {
      if (n % period < length) (n % 2 ? samples.re : samples.im)[n] = 1;
    });
    const eraser = new BurstEraser(4);
    for (let start = 0; start < samples.re.length; start += blockSamples) {
      const block = sliceIq(samples, start, blockSamples);
      eraser.erase(block, block.re.length, 0.2);
    }
    const left = new Array(bursts).fill(0);
    for (let n = 0; n < samples.re.length; n++) left[Math.floor(n / period)] += samples.re[n] + samples.im[n];
    return left;
  };
  const left = erased(1000);
  expect(new Set(left)).toEqual(new Set([0, length]));
  expect(Math.abs(left.filter((count) => count === 0).length / bursts - 0.2)).toBeLessThan(0.02);
  expect(erased(7)).toEqual(left);
});

test("terminals span the whole of each range, with one crystal for carrier and clock", () => {
  const keys = { carrier: 915e6, terminalPpm: 20, terminalRange: 3e3, terminalSpread: 20 };
  const terminals = terminalOffsets(applySettings(emulatorSchema, keys), 5, 1);
  const sorted = (key: string) => terminals.map((terminal) => terminal[key]).sort((a, b) => a - b);
  expect(sorted("clockPpm")).toEqual([-20, -10, 0, 10, 20]);
  expect(sorted("gainDb")).toEqual([-10, -5, 0, 5, 10]);
  expect(sorted("delaySeconds")[4]).toBeCloseTo(10.007e-6, 9);
  for (const { cfoHz, clockPpm } of terminals) expect(cfoHz).toBeCloseTo(915 * clockPpm, 6);
});
