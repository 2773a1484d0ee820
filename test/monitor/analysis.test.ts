import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { Arena } from "../../src/dsp/arena.js";
import { parseMonitorAddress } from "../../src/monitor/address.js";
import { ArrayAnalyser } from "../../src/monitor/arrays.js";
import { diagnose } from "../../src/monitor/diagnosis.js";
import { iterationStatuses } from "../../src/monitor/iterations.js";
import { StatusLog } from "../../src/monitor/statuses.js";
import { MockFeed, packetsOf, traceOf } from "./mock-feed.js";

function arraysOf(changes = {}) {
  const feed = new MockFeed();
  const [analyser, snapshot] = [new ArrayAnalyser(new Arena()), feed.step(changes)];
  const arrays = [
    ...analyser.spectraOf(feed.description, snapshot),
    ...analyser.slotArraysOf(feed.description, snapshot, 0),
  ];
  return Object.fromEntries(arrays.map((array) => [array.kind, array]));
}

test("a tone's spectrum peaks at its frequency and integrates to its power", () => {
  const { start, step, values } = arraysOf().spectrum;
  expect(start + step * values.indexOf(Math.max(...values))).toBe(960e3);
  expect(values.reduce((sum, db) => sum + 10 ** (db / 10) * step, 0)).toBeCloseTo(0.25, 5);
});

test.for([0, Number.NaN, 1 / 0, 3e38])("samples of %f give a finite spectrum", (value) => {
  const { values } = arraysOf({ samples: traceOf(1024, () => [value, 0]) }).spectrum;
  expect(values.every(Number.isFinite)).toBe(true);
});

test("two paths, 1 and 0.5j a chip later, give |H|² = 1.25 + sin(2πf/chip rate)", () => {
  const { frequencyResponse, impulseResponse } = arraysOf();
  const { start, step, values } = frequencyResponse;
  for (const [k, db] of values.entries())
    expect(10 ** (db / 10)).toBeCloseTo(1 + Math.sin((2 * Math.PI * (start + k * step)) / 3.84e6) / 1.25, 5);
  expect(impulseResponse.start + 4 * impulseResponse.step).toBe(0);
  expect([...impulseResponse.values.subarray(8, 12)]).toEqual([1, 0, 0, 0.5]);
});

test("true paths with another delay, gain and phase are laid over the estimate", () => {
  const [{ channel }] = packetsOf();
  const truePaths = [
    { delaySeconds: 5 / 3.84e6, re: 0, im: 3 },
    { delaySeconds: 6 / 3.84e6, re: -1.5, im: 0 },
  ];
  const arrays = arraysOf({ packets: packetsOf(undefined, { ...channel, truePaths }) });
  const inChips = arrays.truePaths.values.map((value, k) => (k % 3 === 0 ? value * 3.84e6 : value));
  expect([...inChips]).toEqual([0, 1, 0, 1, 0, 0.5].map((value) => expect.closeTo(value, 4)));
  for (const [k, db] of arrays.trueFrequencyResponse.values.entries())
    expect(db).toBeCloseTo(arrays.frequencyResponse.values[k], 3);
});

test("a packet that has passed counts in later iterations as it last was", () => {
  const packet = (isOk, ...evms) => ({
    slot: 0,
    isOk,
    iterations: evms.map((evm, n) => ({ iteration: n + 1, evm })),
  });
  expect(iterationStatuses([packet(true, 0.1), packet(true, 0.7, 0.1), packet(false, 0.5, 0.5)])).toEqual([
    { iteration: 1, evm: expect.closeTo(0.5), passedShare: 1 / 3 },
    { iteration: 2, evm: expect.closeTo(0.3), passedShare: 2 / 3 },
  ]);
});

const NOISE = traceOf(1024, (n) => [n / 2000, -n / 3000]);
test.for([
  [undefined, { packetsOk: 1, packetsFailed: 99 }, {}],
  ["input", {}, { samples: traceOf(1024, () => [0, 0]) }],
  ["input", { packetsFailed: 9 }, { samples: traceOf(1024, (n) => [1, n / 2000]) }],
  ["preamble", { preambles: 1 }, {}],
  ["header", { preambles: 40 }, {}],
  ["setup", { framesDetected: 9, packetsFailed: 9 }, { mismatch: "setupMismatch" }],
  ["joining", { preambles: 40 }, { terminals: [{ state: "ranging" }] }],
  ["packets", { framesDetected: 9, packetsFailed: 9 }, {}],
])("the diagnosis is %s after %j", ([step, progress, changes]) => {
  const feed = new MockFeed();
  const none = { preambles: 0, framesDetected: 0, packetsOk: 0, packetsFailed: 0 };
  expect(
    diagnose(feed.description, feed.step({ samples: NOISE, ...changes }), { ...none, ...progress })?.step,
  ).toBe(step);
});

test("empty traces give no arrays", () => {
  const empty = traceOf(0, () => []);
  expect(arraysOf({ samples: empty, packets: [] })).toEqual({});
});

test("rates cover the last second, count missed frames as lost, and are null without traffic", () => {
  const feed = new MockFeed();
  const statuses = new StatusLog();
  const log = { add: (snapshot) => statuses.add(feed.description, snapshot) };
  for (let n = 0; n < 99; n++) log.add(feed.step());
  const last = feed.step();
  const { recent } = log.add(last);
  expect(recent).toEqual({
    bitErrorRate: 2e-4,
    packetLossRate: 0.01,
    throughputBps: expect.closeTo(2.4e6),
    evm: 0.125,
  });
  log.add({ ...last, seconds: 7, packets: [] });
  expect(log.add({ ...last, seconds: 9, packets: [] }).recent).toEqual({
    bitErrorRate: null,
    packetLossRate: null,
    throughputBps: 0,
    evm: null,
  });
  const resumed = { ...last, seconds: 11, framesMissed: 3, packetsOk: last.packetsOk + 10 };
  expect(log.add(resumed).recent.packetLossRate).toBe(0.75);
});

test.for([
  ["3841", "127.0.0.1", 3841],
  [":0", "127.0.0.1", 0],
  ["0.0.0.0:80", "0.0.0.0", 80],
  ["lab-1.local:80", "lab-1.local", 80],
  ["[::1]:65535", "::1", 65535],
] as const)("the address %s is read", ([text, host, port]) => {
  expect(parseMonitorAddress(text)).toEqual({ host, port });
});

test.for(["", "localhost", "65536", "-1", "1.5", "::1:80", "[x]:80", "300.1.1.1:80", "http://a:80"])(
  "the address %j is refused",
  (text) => expect(() => parseMonitorAddress(text)).toThrow(InputError),
);
