import { describe, expect, test } from "vitest";
import { powerFromDb } from "../../../src/common/units.js";
import { ChipChannel } from "../../../src/dsp/chip-channel.js";
import { GaussianNoise } from "../../../src/dsp/noise.js";
import { Random } from "../../../src/dsp/random.js";
import { clearIq, energyOf } from "../../../src/dsp/vector.js";
import { ciDscdma } from "../../../src/schemes/ci-dscdma/index.js";
import { arena, HSDPA, parametersOf } from "./support.js";

const MAIN_DELAY = 40;
const ECHOES = [0.8, 0, 0.5, 0, 0, -0.33];

/** One packet through a channel of the live receiver's shape, whose phase differs from block to block. */
function sendPacket(settings, snrDb, gains = ECHOES, level = 1) {
  const parameters = parametersOf(settings);
  const format = ciDscdma.chips.format(parameters);
  const modulator = ciDscdma.chips.createModulator(arena, parameters);
  const detector = ciDscdma.chips.createDetector(arena, parameters);
  const channel = new ChipChannel(arena, { chipCount: format.chipCount, blockChips: 256, tapCount: 128 });
  for (const [i, gain] of gains.entries()) {
    channel.activeDelays[channel.activeCount++] = MAIN_DELAY + i;
    for (let block = 0; block < channel.blockCount; block++) {
      channel.taps.re[128 * block + MAIN_DELAY + i] = level * gain * Math.cos(0.02 * block);
      channel.taps.im[128 * block + MAIN_DELAY + i] = level * gain * Math.sin(0.02 * block);
    }
  }
  channel.mainDelay = MAIN_DELAY;
  channel.noisePower = (level ** 2 * format.meanPower) / powerFromDb(snrDb);
  const sent = new Random(1).bits(modulator.bits[0]);
  modulator.modulate();
  const received = arena.iq(channel.receivedCount);
  channel.convolveOnto(modulator.chips, 1, received, received);
  new GaussianNoise(arena, 2).addTo(received, 0, channel.receivedCount, channel.noisePower);
  const errors = () => sent.filter((bit, n) => bit !== detector.bits[0][n]).length;
  const detect = () => {
    detector.begin();
    return Array.from(
      { length: detector.maxIterations },
      () => detector.iterate(received, channel) && errors(),
    );
  };
  const softError = () => {
    const [d, soft] = [modulator.chips, detector.softChips];
    return (
      d.re.reduce((sum, re, n) => sum + (re - soft.re[n]) ** 2 + (d.im[n] - soft.im[n]) ** 2, 0) / d.re.length
    );
  };
  return { format, modulator, detector, channel, received, detect, softError };
}

describe.each(["fde", "fir"])("eq=%s", (eq) => {
  test.each([
    [HSDPA, 5],
    [`${HSDPA} spreading=64 codes=1 packetChips=65536`, -11],
    [`${HSDPA} spreading=256 codes=192 packetChips=131072`, 8],
    [`${HSDPA} spreading=4 codes=3 packetChips=1004 Q=4`, 10],
    [`${HSDPA} spreading=32 codes=5 packetChips=96`, 10],
    [`${HSDPA} commonPower=0.1`, 10],
    ["fec=conv12 receiver=paper", 8],
    ["receiver=weighted", 16],
    ["receiver=rake spreading=128 codes=1", 0],
  ])("%s decodes at %i dB", (settings, snrDb) => {
    expect(sendPacket(`${settings} eq=${eq}`, snrDb).detect().at(-1)).toBe(0);
  });

  test.each([1e-6, 1e6])("a signal level of %d changes nothing", (level) => {
    const errors = [1, level].map((gain) => sendPacket(`eq=${eq} stages=2`, 6, ECHOES, gain).detect()[1]);
    expect(errors[0]).toBeGreaterThan(100);
    expect(Math.abs(errors[1] - errors[0])).toBeLessThanOrEqual(1);
  });

  describe.each([HSDPA, "receiver=paper", "receiver=weighted", "receiver=rake"])(
    "%s stays finite",
    (settings) => {
      test.each([
        ["without noise", [1], false],
        ["without noise, in a spectral null", [0.25, 0.5, 0.25], false],
        ["on a channel of zeros", [0, 0], false],
        ["with no active tap", [], false],
        ["on an input of zeros", ECHOES, true],
      ])("%s", (_, gains, isSilent) => {
        const { detector, received, detect } = sendPacket(
          `${settings} eq=${eq} packetChips=1024`,
          Infinity,
          gains,
        );
        if (isSilent) clearIq(received);
        if (!gains.some(Boolean)) received.re.fill(1);
        const errors = detect();
        if (gains.length === 1) expect(errors.at(-1)).toBe(0);
        const symbols = arena.iq(640);
        detector.readSymbols(0, symbols);
        expect(energyOf(detector.softChips, 0, 1024) + energyOf(symbols, 0, 640)).toBeLessThan(Infinity);
        expect(detector.softVariance).toBeGreaterThanOrEqual(0);
      });
    },
  );
});

test("the soft chips go from the pilot to the sent chips, and their variance is honest", () => {
  const { format, detector, received, channel, softError } = sendPacket(`${HSDPA} receiver=weighted`, 4);
  detector.begin();
  expect(energyOf(detector.softChips, 0, 7680) / 7680).toBeCloseTo(format.pilotPower, 6);
  expect(detector.softVariance).toBe(format.dataPower);
  expect(softError()).toBeCloseTo(format.dataPower, 5);
  detector.iterate(received, channel);
  expect(detector.softVariance).toBeLessThan(0.5 * format.dataPower);
  expect(Math.abs(softError() / detector.softVariance - 1)).toBeLessThan(0.1);
});

test("confirm makes the soft chips exact", () => {
  const { modulator, detector, detect } = sendPacket(HSDPA, 5);
  detect();
  detector.confirm(0);
  expect(detector.softChips).toEqual(modulator.chips);
  expect(detector.softVariance).toBe(0);
});

test("a frame of NaN leaves no trace on the next, and the input is left as it is", () => {
  const { received, detect } = sendPacket(HSDPA, 2);
  const clean = received.re.slice();
  const errors = detect();
  expect(errors[0]).toBeGreaterThan(0);
  expect(received.re).toEqual(clean);
  received.re.fill(Number.NaN);
  detect();
  received.re.set(clean);
  expect(detect()).toEqual(errors);
});

test("readSymbols gives the QPSK points at unit power, as many as fit", () => {
  const { modulator, detector, detect } = sendPacket("", 50);
  detect();
  const out = { re: new Float32Array(100), im: new Float32Array(100) };
  expect(detector.readSymbols(0, out)).toBe(100);
  expect(detector.readSymbols(0, arena.iq(5000))).toBe(4800);
  for (let n = 0; n < 200; n++)
    expect((n % 2 ? out.im : out.re)[n >> 1]).toBeCloseTo((1 - 2 * modulator.bits[0][n]) * Math.SQRT1_2, 1);
});
