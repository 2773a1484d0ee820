import { expect, test } from "vitest";
import { type Overrun, Pacer, QUEUE_MS, WARM_UP_MS } from "../../src/link/threads/pacer.js";

/** Sends 1 ms blocks on a made-up clock. Stage 1 takes `costMs` for each, and stage 0 a tenth of a millisecond. */
function simulate(blocks: number, costMs: (block: number) => number) {
  const busyMs = [0, 0];
  const overruns: Overrun[] = [];
  let nowMs = 0;
  const pacer = new Pacer(nowMs, {
    stageCount: 2,
    busyMsOf: (stage) => busyMs[stage],
    onOverrun: (overrun) => overruns.push(overrun),
  });
  for (let block = 0; block < blocks; block++) {
    nowMs += pacer.waitMs(block, nowMs) + costMs(block);
    busyMs[0] += 0.1;
    busyMs[1] += costMs(block);
  }
  return { overruns, nowMs };
}

test("a stall that the queue absorbs is made good", () => {
  const { overruns, nowMs } = simulate(3000, (block) => (block === 1000 ? QUEUE_MS - 1 : 0.5));
  expect(overruns).toEqual([]);
  expect(nowMs).toBeCloseTo(2999.5);
});

test("a longer stall is one overrun, and the clock starts anew", () => {
  const { overruns, nowMs } = simulate(3000, (block) => (block === 1000 ? 1001 : 0.5));
  expect(overruns).toMatchObject([{ stage: 1, lateMs: 1000 }]);
  expect(nowMs).toBeCloseTo(3999.5);
});

test("a slow start is forgiven, even if one call outlasts the warm-up", () => {
  expect(simulate(3000, (block) => (block < 40 ? 10 : 0.5)).overruns).toEqual([]);
  expect(simulate(3000, (block) => (block === 0 ? 2 * WARM_UP_MS : 0.5)).overruns).toEqual([]);
});

test("a chain at half speed overruns once for each queue of signal", () => {
  const { overruns } = simulate(WARM_UP_MS / 2 + 10 * QUEUE_MS + 50, () => 2);
  expect(overruns).toHaveLength(10);
  expect(overruns[0]).toMatchObject({ stage: 1, load: 1 });
});
