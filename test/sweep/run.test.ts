import { afterAll, expect, test } from "vitest";
// Threads load compiled code.
import { pointOf, runPoints, SweepPool } from "../../dist/src/sweep/run.js";
import { pointsOf, SMALL } from "./support.js";

/** Q(√(2·Eb/N0)) at 4 dB, and (1 − √(γ/(1 + γ)))/2 at 10 dB. */
const AWGN_BER = 1.25e-2;
const RAYLEIGH_BER = 2.327e-2;

const pool = new SweepPool(2);
afterAll(() => pool.close());

const small = (request) =>
  pointOf({ scheme: "ci-dscdma", keys: { packetChips: 256, stages: 1 }, ebn0Db: 4, seed: 1, ...request });

test("channel flags at the ideal level give the closed forms, to the precision asked for", async () => {
  const stop = { precision: 0.05 };
  const results = await runPoints(pool, [
    small({ emulatorKeys: { channel: "awgn" }, stop }),
    small({ emulatorKeys: { channel: "rayleigh", speed: 0 }, ebn0Db: 10, stop }),
  ]);
  for (const [index, theory] of [AWGN_BER, RAYLEIGH_BER].entries()) {
    const { ber, berLow, berHigh, stoppedBy } = results[index];
    expect(stoppedBy).toBe("precision");
    expect(Math.max(berHigh / ber - 1, 1 - berLow / ber)).toBeLessThanOrEqual(0.05);
    expect(Math.abs(ber / theory - 1)).toBeLessThan(0.09);
  }
  expect(results[1].frames).toBeGreaterThan(10 * results[0].frames);
});

test("curves share their draws, and another seed does not", async () => {
  const stop = { frames: 50 };
  const [one, two, reseeded] = await runPoints(pool, [
    small({ stop }),
    small({ stop, keys: { packetChips: 256, stages: 2 } }),
    small({ stop, seed: 2 }),
  ]);
  expect(two.byIteration[0].bitErrors).toBe(one.bitErrors);
  expect(reseeded.bitErrors).not.toBe(one.bitErrors);
});

test("an abort rejects the run and leaves the pool usable", async () => {
  const controller = new AbortController();
  const onProgress = ({ secondsLeft }) => controller.abort(new Error(`left: ${secondsLeft > 1e3}`));
  const endless = runPoints(pool, [small({ stop: { frames: 1e12 } })], {
    onProgress,
    signal: controller.signal,
  });
  await expect(endless).rejects.toThrow("left: true");
  expect(await runPoints(pool, [small({ stop: { frames: 3 } })])).toMatchObject([{ frames: 3 }]);
});

test("a point without errors ends at --max-bits with a bound, never with zero", async () => {
  const [point] = await pointsOf(`sweep ${SMALL} --channel awgn --ebn0 30 --max-bits 32k`);
  expect(point).toMatchObject({
    ber: null,
    upperBound: true,
    bitErrors: 0,
    bits: 32_000,
    stoppedBy: "maxBits",
  });
  expect(point.berHigh).toBeCloseTo(1.83 / point.frames, 3);
});

test("at the waveform level Eb/N0 counts data energy only", async () => {
  const [point] = await pointsOf(
    "sweep --scheme ci-dscdma --level waveform --set pilotPower=1 --set stages=1 --set eq=fde --ebn0 4 --frames 37",
  );
  expect(point).toMatchObject({ frames: 37, trials: 3, blocksMissed: 0 });
  expect(point.overheadDb).toBeCloseTo(10 * Math.log10((2 * (7680 + 1024 + 32)) / 7680), 4);
  // From 0.1 dB better than theory to 0.3 dB worse.
  expect(point.ber).toBeGreaterThan(0.94 * AWGN_BER);
  expect(point.ber).toBeLessThan(1.22 * AWGN_BER);
});

test("a packet that is never detected is a block error with half of its bits wrong", async () => {
  const [point] = await pointsOf("sweep --level waveform --ebn0 -40 --frames 3");
  expect(point).toMatchObject({ ber: 0.5, bits: 3 * 8 * 588, frameErrors: 3, blocksMissed: 3 });
});

test("warm-up frames are not counted, and threads change nothing at the waveform level", async () => {
  const line = "sweep --level waveform --channel peda --ebn0 5 --frames 9 --trial-frames 2 --warm-up 2";
  const points = await pointsOf(`${line} --threads 1`);
  expect(points).toMatchObject([{ frames: 9, trials: 5 }]);
  expect(points[0].bitErrors).toBeGreaterThan(0);
  expect(await pointsOf(`${line} --threads 3`)).toEqual(points);
});
