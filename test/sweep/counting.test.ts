import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../src/dsp/random.js";
import { Job, wholeOf } from "../../src/sweep/job.js";
import { pointOf } from "../../src/sweep/point.js";
import { resultOf } from "../../src/sweep/result.js";
import { csvOf } from "../../src/sweep/table.js";
import { TrialCounter } from "../../src/sweep/tally.js";

const point = pointOf({ scheme: "ci-dscdma", ebn0Db: 0, seed: 1, stop: { precision: 0.2 } });

function layeredResult() {
  const slots = [0, 1].flatMap((user) => [
    { user, layer: "high", infoBits: 10 },
    { user, layer: "low", infoBits: 30 },
  ]);
  const counter = new TrialCounter(slots, 2);
  for (const frame of [
    [1, 5, 2, 7, 0, 3, 0, 4],
    [0, 2, 0, 0, 0, 0, 0, 0],
  ]) {
    counter.addFrame(Int32Array.from(frame));
    counter.endTrial();
  }
  return resultOf(point, counter.tally);
}

test("errors are counted by iteration, user and layer, in bits, blocks and frames", () => {
  const result = layeredResult();
  expect(result).toMatchObject({ ber: 7 / 160, frames: 2, frameErrors: 1, fer: 0.5, blocks: 8, bler: 0.25 });
  expect(result.byIteration).toMatchObject([
    {
      iteration: 1,
      bitErrors: 17,
      blockErrors: 5,
      frameErrors: 2,
      byLayer: [{ ber: 3 / 40 }, { ber: 14 / 120 }],
    },
    { iteration: 2, bitErrors: 7 },
  ]);
  expect(result.byUser).toMatchObject([
    { user: 0, ber: 3 / 80 },
    { user: 1, ber: 4 / 80, byLayer: [{ bitErrors: 0 }, { ber: 4 / 60 }] },
  ]);
  expect(result.byLayer).toMatchObject([
    { layer: "high", ber: null, upperBound: true, fer: null },
    { layer: "low", ber: 7 / 120, upperBound: false },
  ]);
});

test("CSV has a column for each part, and leaves a rate without errors empty", () => {
  const [names, cells] = csvOf([layeredResult()])
    .split("\n")
    .map((line) => line.split(","));
  const row = Object.fromEntries(names.map((name, column) => [name, cells[column]]));
  expect(row).toMatchObject({
    "high.ber": "",
    "iteration1.low.bitErrors": "14",
    "user1.ber": "0.05",
    L: "4",
  });
});

function tallyOf({ first, end }) {
  const counter = new TrialCounter([{ user: 0, infoBits: 100 }], 1);
  for (let trial = first; trial < end; trial++) {
    counter.addFrame(Int32Array.of(Math.floor(30 * new Random(trial).uniform() ** 4)));
    counter.endTrial();
  }
  return counter.tally;
}

function finish(job: Job, threads: number, random: Random, batches = Number.POSITIVE_INFINITY) {
  const running = [];
  for (let n = 0; !job.isDone && n < batches; n++) {
    while (job.hasWork && running.length < threads) running.push(job.takeBatch());
    const [batch] = running.splice(random.below(running.length), 1);
    job.addBatch(batch, tallyOf(batch), 0.05 * random.uniform());
  }
  return job.tally;
}

test("neither the batches' sizes and order nor an interruption changes where a precision is reached", () => {
  const plain = finish(new Job(wholeOf(point)), 1, new Random(0));
  expect(resultOf(point, plain).stoppedBy).toBe("precision");
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 16 }), fc.nat(), fc.nat(60), (threads, seed, batches) => {
      const saved = finish(new Job(wholeOf(point)), threads, new Random(seed), batches);
      expect(finish(new Job(wholeOf(point), saved), threads, new Random(seed + 1))).toEqual(plain);
    }),
  );
});
