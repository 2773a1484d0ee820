// The whole receiver and the whole emulator, against GNU Radio.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { openSource } from "../../hardware/open.js";
import { Emulator } from "../../src/channel/emulator.js";
import { emulatorSchema, multipathOf } from "../../src/channel/settings.js";
import { dbFromPower } from "../../src/common/units.js";
import { Arena } from "../../src/dsp/arena.js";
import { energyOf } from "../../src/dsp/vector.js";
import { createReceiver } from "../../src/rx/create.js";
import { benchOf, MOBILE, record } from "../air.js";
import { type Comparison, gnuRadio, inProcess } from "./runners.js";
import { energy, interleaved, noiseOf } from "./signals.js";

const RECORDED_FRAMES = 300;
const READ_SAMPLES = 8192;
const FADED_SAMPLES = 2 ** 18;

export function receiver(arena: Arena, folder: string): Comparison {
  const bench = benchOf("hsdpa");
  const blocks = record(arena, bench, { snr: 9 }, RECORDED_FRAMES).map(([block]) => interleaved(block));
  const input = Buffer.concat(blocks.map(({ buffer }) => new Uint8Array(buffer)));
  const samples = input.length / 8;
  const path = join(folder, "hsdpa.cf32");
  writeFileSync(path, input);
  const block = [arena.iq(READ_SAMPLES)];
  let packets = 0;
  // Each pass builds a new receiver, which has to acquire the signal.
  const receive = (): void => {
    const own = new Arena();
    const ours = createReceiver(own, bench);
    const source = openSource(own, path);
    for (let count = 1; count > 0; ours.write(block, count)) count = source.read(block, READ_SAMPLES);
    ours.end();
    packets = ours.counters.packetsOk;
    source.close();
    own.release();
  };
  // It cannot read our frames, so its check is that about two bits came of each symbol: its clock never locks.
  const isRight = (output: ArrayBuffer): boolean => Math.abs(output.byteLength / samples - 1) < 0.1;
  return {
    name: "`hsdpa` receiver, file to bytes, `veha` at 9 dB",
    unit: "sample",
    blockUnits: samples,
    ours: inProcess("our receiver", receive, () => packets >= 0.9 * RECORDED_FRAMES),
    peers: [[gnuRadio("GNU Radio `generic_demod`", folder, { input, args: ["demod"], isRight }), 3]],
  };
}

export function emulator(arena: Arena, folder: string): Comparison {
  const { layout, sampleRateHz } = benchOf("hsdpa");
  const settings = emulatorSchema.parse(MOBILE);
  const { paths, dopplerHz } = multipathOf(settings);
  const signal = { ...layout, sampleRateHz, signalPower: 1, maxBlockSamples: READ_SAMPLES };
  const ours = new Emulator(arena, { ...signal, settings, seed: 1 });
  const sent = [noiseOf(arena, READ_SAMPLES)];
  const heard = [arena.iq(2 * READ_SAMPLES)];
  const emulate = (): number => {
    ours.write(0, sent, READ_SAMPLES);
    return ours.read(0, heard, 2 * READ_SAMPLES);
  };
  // Both keep the mean power, as nearly as a few fades and an interpolator's band edge allow.
  const isUnitPower = (sum: number, count: number): boolean => Math.abs(dbFromPower(sum / count)) < 3;
  const isOursRight = (): boolean => {
    let sum = 0;
    for (let done = 0; done < FADED_SAMPLES; done += READ_SAMPLES) sum += energyOf(heard[0], 0, emulate());
    return isUnitPower(sum, FADED_SAMPLES);
  };
  const job = {
    input: interleaved(noiseOf(arena, FADED_SAMPLES)),
    args: [
      "fading",
      dopplerHz / sampleRateHz,
      ...paths.map(({ delaySeconds }) => delaySeconds * sampleRateHz),
      ...paths.map(({ power }) => Math.sqrt(power)),
    ],
    isRight: (output: ArrayBuffer): boolean => isUnitPower(energy(new Float32Array(output)), FADED_SAMPLES),
  };
  const emulateAll = (): void => {
    for (let done = 0; done < FADED_SAMPLES; done += READ_SAMPLES) emulate();
  };
  return {
    name: "Emulator, `veha` with noise and offsets",
    unit: "sample",
    blockUnits: FADED_SAMPLES,
    ours: inProcess("our emulator", emulateAll, isOursRight),
    peers: [[gnuRadio("GNU Radio selective fading model", folder, job), 30]],
  };
}
