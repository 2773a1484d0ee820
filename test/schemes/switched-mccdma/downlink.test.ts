import { expect, test } from "vitest";
import { GaussianNoise } from "../../../src/dsp/noise.js";
import { Random } from "../../../src/dsp/random.js";
import { energyOf } from "../../../src/dsp/vector.js";
import { designOf, loadDirections } from "../../../src/schemes/switched-mccdma/codebooks.js";
import { switchedMccdma } from "../../../src/schemes/switched-mccdma/index.js";
import { tapAmplitudesOf } from "../../../src/schemes/switched-mccdma/parameters.js";
import { Precoder } from "../../../src/schemes/switched-mccdma/precoder.js";
import { Quantiser } from "../../../src/schemes/switched-mccdma/quantiser.js";
import { drawTaps, ResponseBuilder } from "../../../src/schemes/switched-mccdma/taps.js";
import { addGaussian, arena, parametersOf } from "./support.js";

const { downlink } = switchedMccdma as Required<typeof switchedMccdma>;
const PHASED = { csi: "tap", normBits: 3, phaseBits: 3 };
const BEAMS = { ...PHASED, precoder: "mrt", powerNorm: "user", users: 4 };

/** E|rebuilt − h|² over E|h|². */
function distortionOf(keys): number {
  const parameters = parametersOf(keys);
  const reporter = downlink.createReporter(arena, parameters, 2);
  const rebuilder = new Quantiser(arena, parameters, 2);
  const { taps } = reporter;
  const rebuilt = arena.iq(taps.re.length);
  const noise = new GaussianNoise(arena, 1);
  let error = 0;
  for (let draw = 0; draw < 500; draw++) {
    drawTaps(noise, tapAmplitudesOf(parameters), taps);
    reporter.quantise();
    rebuilder.rebuild(reporter.bits, rebuilt);
    for (let at = 0; at < taps.re.length; at++)
      error += (rebuilt.re[at] - taps.re[at]) ** 2 + (rebuilt.im[at] - taps.im[at]) ** 2;
  }
  return error / (500 * parameters.antennas);
}

test.each([
  [PHASED, 0.05, 0.1],
  [{ ...PHASED, csi: "antenna" }, 0.04, 0.1],
  [{ ...PHASED, antennas: 1 }, 0.04, 0.08],
  [{ csi: "tap", dirMetric: "real", dirBits: 6, normBits: 2 }, 0.25, 0.45],
  // Without the phase, the rebuilt vector is no closer than an independent one.
  [{ csi: "tap" }, 1.7, 2.3],
])("a report of %o rebuilds the taps with a relative error from %f to %f", (keys, low, high) => {
  const distortion = distortionOf(keys);
  expect(distortion).toBeGreaterThan(low);
  expect(distortion).toBeLessThan(high);
});

test.each([
  ["abs", 5],
  ["real", 5],
  ["abs", 1],
])("the %s search over %i bits finds what a plain loop finds", (dirMetric, dirBits) => {
  const directions = loadDirections(arena, designOf(parametersOf({ csi: "tap", dirMetric, dirBits })));
  const random = new Random(2);
  const match = new Float64Array(2);
  for (let draw = 0; draw < 100; draw++) {
    const vector = addGaussian(arena.iq(3), random);
    const metrics = Array.from({ length: directions.count }, (_, word) => {
      directions.project(word, vector, 0, match);
      return dirMetric === "abs" ? Math.hypot(...match) : match[0];
    });
    expect(directions.nearest(vector, 0)).toBe(metrics.indexOf(Math.max(...metrics)));
  }
});

test.each([0, 0.4, -7.3, 40])("a report steers the beam through a timing offset of %f chips", (offset) => {
  const parameters = parametersOf(BEAMS);
  const reporter = downlink.createReporter(arena, parameters, 1);
  const base = downlink.createModulator(arena, parameters);
  const builder = new ResponseBuilder(arena, 3, [offset, offset + 1, offset + 2], 64);
  const [taps, response, noise] = [arena.iq(9), arena.iq(3 * 128), new GaussianNoise(arena, 3)];
  const shareOfBestGain = (): number => {
    base.plan(0.1, 0);
    let gain = 0;
    for (let f = 0; f < 128; f++) {
      let [re, im] = [0, 0];
      for (let at = f; at < 384; at += 128) {
        re += response.re[at] * base.precoder.re[384 + at] - response.im[at] * base.precoder.im[384 + at];
        im += response.re[at] * base.precoder.im[384 + at] + response.im[at] * base.precoder.re[384 + at];
      }
      gain += re * re + im * im;
    }
    return gain / energyOf(response, 0, 384);
  };
  let [closed, open] = [0, 0];
  for (let draw = 0; draw < 100; draw++) {
    drawTaps(noise, tapAmplitudesOf(parameters), taps);
    builder.build(taps, response, 0);
    reporter.fit(response, 0, 1);
    reporter.quantise();
    base.accept(1, reporter.bits);
    closed += shareOfBestGain() / 100;
    base.forget(1, draw);
    open += shareOfBestGain() / 100;
  }
  expect(closed).toBeGreaterThan(0.92);
  expect(closed).toBeLessThan(1);
  expect(open).toBeCloseTo(1 / 3, 1);
});

test.each(["zf", "none", "rzf", "mrt"].flatMap((kind) => ["subcarrier", "user"].map((norm) => [kind, norm])))(
  "%s with powerNorm=%s sends full power on any channel: random, repeated or zero",
  (precoder, powerNorm) => {
    const beams = new Precoder(arena, parametersOf({ precoder, powerNorm, users: 3, antennas: 3 }));
    const { re, im } = beams.weights;
    const changes = [
      () => {},
      () => beams.channel.re.fill(1),
      () => addGaussian(beams.channel, new Random(4)),
    ];
    for (const change of changes) {
      change();
      beams.compute(0.1);
      for (let f = 0; f < 128; f++) {
        let power = 0;
        for (let at = f; at < re.length; at += 128) power += re[at] ** 2 + im[at] ** 2;
        expect(power).toBeCloseTo(3, 4);
      }
    }
  },
);

test("zero forcing leaves no stream at another mobile when there are antennas to spare", () => {
  const beams = new Precoder(arena, parametersOf({ users: 2, antennas: 4 }));
  addGaussian(beams.channel, new Random(5));
  beams.compute(0.1);
  const effective = beams.predict();
  expect(energyOf(effective, 128, 256) / energyOf(effective, 0, 128)).toBeLessThan(1e-8);
});

test("random reports are valid ones: the base station keeps its declared power", () => {
  const parameters = parametersOf({ ...BEAMS, precoder: "zf", indexBits: 3, packetSymbols: 64 });
  const format = downlink.format(parameters);
  const base = downlink.createModulator(arena, parameters);
  const random = new Random(6);
  for (const [user, bits] of base.bits.entries()) {
    random.bits(bits);
    base.accept(
      user,
      Uint8Array.from({ length: format.reportBits }, () => random.below(256)),
    );
  }
  base.modulate(9, base.plan(0.1, 9));
  const power = base.grids.reduce((sum, grid) => sum + energyOf(grid, 0, 64 * 128), 0) / (64 * 128);
  expect(format.reportBits).toBe(48);
  expect(power / (format.users * format.userPower)).toBeCloseTo(1, 1);
  expect(() => base.accept(0, new Uint8Array(47))).toThrow(/needs 48 bits/);
});
