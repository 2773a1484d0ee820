import FFT from "fft.js";
import { afterEach, describe, expect, test } from "vitest";
import { Arena, type Iq } from "../../../src/dsp/arena.js";
import { Random } from "../../../src/dsp/random.js";
import { fillRandomQpsk } from "../../../src/dsp/sequences.js";
import { energyOf } from "../../../src/dsp/vector.js";
import { binOf, numerologyOf, OFDM_EDGE_CHIPS } from "../../../src/frame/ofdm.js";
import { CellRows } from "../../../src/frame/ofdm-cells.js";
import { OfdmDemodulator } from "../../../src/rx/ofdm/demodulator.js";
import { DelayMeter } from "../../../src/rx/ofdm/offsets.js";
import { ResponseFitter } from "../../../src/rx/ofdm/response-fitter.js";
import { SampleHistory } from "../../../src/rx/sample-history.js";
import { OfdmModulator } from "../../../src/tx/ofdm.js";

const arena = new Arena();
afterEach(() => arena.release());

const dB = (ratio: number) => 10 * Math.log10(ratio);

function errorPower(a: Iq, b: Iq) {
  return a.re.reduce((sum, re, n) => sum + (re - b.re[n]) ** 2 + (a.im[n] - b.im[n]) ** 2, 0) / a.re.length;
}

function burstOf(
  { subcarriers = 128, samplesPerChip = 2, taperChips = 8, symbols = 12, block = 1e9 },
  start = 0,
  clockError = 0,
  cycles = 0,
) {
  const numerology = numerologyOf({ chipRateHz: 1, subcarriers }, { prefixChips: 12, taperChips });
  const at = (symbol: number) => OFDM_EDGE_CHIPS + symbol * numerology.symbolChips;
  const burstChips = at(symbols) + taperChips + OFDM_EDGE_CHIPS;
  const modulator = new OfdmModulator(arena, numerology, { sampleRateHz: samplesPerChip, burstChips });
  const grid = fillRandomQpsk(new Random(1), arena.iq(symbols * subcarriers));
  for (let symbol = 0; symbol < symbols; symbol++) modulator.addSymbol(grid, symbol, 1, at(symbol));
  modulator.schedule(start, clockError, cycles);
  const count = modulator.endSample + 200;
  const samples = arena.iq(count);
  for (let n = 0; n < count; n += block) modulator.read(samples, n, Math.min(block, count - n));
  const readBack = (startTime: number) => {
    const history = new SampleHistory(arena, count);
    history.append(samples, 0, count);
    const demodulator = new OfdmDemodulator(arena, numerology, samplesPerChip, history);
    const cells = arena.iq(grid.re.length);
    for (let symbol = 0; symbol < symbols; symbol++)
      demodulator.read({ startTime, clockError, cyclesPerSample: cycles }, at(symbol), cells, symbol);
    return cells;
  };
  return { grid, samples, readBack };
}

describe("modulator and demodulator", () => {
  test.each([
    [128, 2],
    [128, 1.25],
    [64, 1.6],
    [64, 7.3],
  ])("%d subcarriers come back at %d samples a chip, with every offset", (subcarriers, samplesPerChip) => {
    // A whole number of carrier cycles lies before the start, so the phase there is zero.
    const { grid, readBack } = burstOf({ subcarriers, samplesPerChip }, 100.37, 80e-6, 2 / 100.37);
    expect(dB(errorPower(grid, readBack(100.37)))).toBeLessThan(-45);
  });

  test("cells of power 1 give samples of power 1, also where symbols overlap", () => {
    const { samples } = burstOf({ symbols: 200 });
    expect(energyOf(samples, 100, 50000) / 50000).toBeCloseTo(1, 2);
  });

  test("the cuts of the stream change no sample", () => {
    const options = { samplesPerChip: 2.7 };
    expect(burstOf({ ...options, block: 37 }, 50.2, 1e-5, 0.01).samples).toEqual(
      burstOf(options, 50.2, 1e-5, 0.01).samples,
    );
  });

  test("a late path shows as a delay, within half a prefix each way", () => {
    const { grid, readBack } = burstOf({}, 40);
    for (const chips of [-4.5, 0.3, 5]) {
      const response = arena.iq(128);
      new CellRows(128).addCorrelation(readBack(40 - 2 * chips), 0, 12, grid, 0, 1 / 12, response, 0);
      const meter = new DelayMeter(128);
      meter.measure(response, 0, 1);
      expect(meter.centreChips).toBeCloseTo(chips, 2);
      expect(meter.spreadVariance).toBeLessThan(0.01);
    }
  });

  /** The power from 0.625 to 1.875 chip rates on one side, over the whole. */
  function adjacentDb(taperChips: number) {
    const size = 2048;
    const { samples } = burstOf({ samplesPerChip: 4, taperChips, symbols: 100 });
    const fft = new FFT(size);
    const spectrum = fft.createComplexArray();
    let [adjacent, total] = [0, 0];
    for (let start = 0; start + size < samples.re.length; start += size / 2) {
      const input = Array.from(
        { length: 2 * size },
        (_, i) =>
          (i & 1 ? samples.im : samples.re)[start + (i >> 1)] * Math.sin((Math.PI * (i >> 1)) / size) ** 2,
      );
      fft.transform(spectrum, input);
      for (let bin = 0; bin < size; bin++) {
        const power = spectrum[2 * bin] ** 2 + spectrum[2 * bin + 1] ** 2;
        total += power;
        if (bin >= (0.625 * size) / 4 && bin < (1.875 * size) / 4) adjacent += power;
      }
    }
    return dB(adjacent / total);
  }

  test("the taper keeps the signal out of the adjacent channel", () => {
    expect([0, 4, 8, 12].map((taperChips) => Math.round(adjacentDb(taperChips)))).toEqual([
      -33, -44, -54, -67,
    ]);
  });
});

test("the sums over cells match their definitions, at a width that is no multiple of four", () => {
  const [x, y] = [1, 2].map((seed) => fillRandomQpsk(new Random(seed), arena.iq(4 * 7)));
  const [weighted, correlated] = [arena.iq(4 * 7), arena.iq(2 * 7)];
  const rows = new CellRows(7);
  rows.addWeighted(x, 1, 2, y, 3, 0.5, weighted, 1);
  rows.addCorrelation(x, 1, 3, y, 0, 2, correlated, 0);
  const [wantWeighted, wantCorrelated] = [arena.iq(4 * 7), arena.iq(2 * 7)];
  for (let c = 0; c < 7; c++) {
    for (const n of [7 + c, 14 + c]) {
      wantWeighted.re[n] = 0.5 * (x.re[n] * y.re[21 + c] - x.im[n] * y.im[21 + c]);
      wantWeighted.im[n] = 0.5 * (x.re[n] * y.im[21 + c] + x.im[n] * y.re[21 + c]);
    }
    for (const n of [c, 7 + c, 14 + c]) {
      wantCorrelated.re[c] += 2 * (x.re[n + 7] * y.re[n] + x.im[n + 7] * y.im[n]);
      wantCorrelated.im[c] += 2 * (x.im[n + 7] * y.re[n] - x.re[n + 7] * y.im[n]);
    }
  }
  expect(errorPower(weighted, wantWeighted)).toBeLessThan(1e-12);
  expect(errorPower(correlated, wantCorrelated)).toBeLessThan(1e-12);
});

describe("the response fitter", () => {
  function fitted(delays: number[], noisePower: number, orders: number, step = 1) {
    const rows = 40;
    const random = new Random(3);
    const [truth, measured, out] = [0, 1, 2].map(() => arena.iq(rows * 128));
    for (let row = 0; row < rows; row++) {
      const phases = delays.map(() => 2 * Math.PI * random.uniform());
      for (let f = 0, at = row * 128; f < 128; f++, at++) {
        delays.forEach((delay, path) => {
          const phase = phases[path] - (2 * Math.PI * binOf(f, 128) * delay) / 128;
          truth.re[at] += Math.cos(phase);
          truth.im[at] += Math.sin(phase);
        });
        if (f % step !== step - 1) continue;
        measured.re[at] = truth.re[at] + Math.sqrt(noisePower / 2) * random.gaussian();
        measured.im[at] = truth.im[at] + Math.sqrt(noisePower / 2) * random.gaussian();
      }
    }
    const fitter = new ResponseFitter(arena, {
      subcarriers: 128,
      rows,
      orders,
      comb: { first: step - 1, step },
    });
    fitter.analyse(measured, rows);
    const noise = orders < 128 ? fitter.residualPower(measured, rows) : noisePower;
    fitter.shrink(rows, noise);
    for (let row = 0; row < rows; row++) fitter.synthesise(row, out, row);
    return { noise, error: errorPower(out, truth), usedOrders: fitter.usedOrders };
  }

  test("a flat channel keeps one coefficient's noise", () => {
    const { noise, error, usedOrders } = fitted([0], 1, 32);
    expect(usedOrders).toBe(1);
    expect(noise).toBeCloseTo(1, 1);
    expect(error * 128).toBeGreaterThan(0.6);
    expect(error * 128).toBeLessThan(1.5);
  });

  test("fractional delays leave no floor", () => {
    expect(dB(fitted([-3.3, 0.5, 4.1], 1e-4, 32).error)).toBeLessThan(-46);
  });

  test("all the orders together can follow any response", () => {
    expect(dB(fitted([-50, 3, 61], 1e-4, 128).error)).toBeCloseTo(-40, 0);
  });

  test("a comb is filled in", () => {
    expect(dB(fitted([-1.2, 0.7], 1e-3, 14, 4).error)).toBeLessThan(-32);
  });
});
