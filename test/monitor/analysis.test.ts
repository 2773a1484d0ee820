import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { Arena } from "../../src/dsp/arena.js";
import { parseMonitorAddress } from "../../src/monitor/address.js";
import { ArrayAnalyser } from "../../src/monitor/arrays.js";
import { StatusLog } from "../../src/monitor/history.js";
import { MockFeed, traceOf } from "./mock-feed.js";

function arraysOf(changes = {}) {
  const feed = new MockFeed();
  const arrays = new ArrayAnalyser(new Arena(), feed.description).arraysOf(feed.step(changes));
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

test("empty traces give no arrays", () => {
  const empty = traceOf(0, () => []);
  expect(arraysOf({ samples: empty, symbols: empty, impulseResponse: empty })).toEqual({});
});

test("rates cover the last second, count missed frames as lost, and are null without traffic", () => {
  const feed = new MockFeed();
  const log = new StatusLog(10);
  for (let n = 0; n < 99; n++) log.add(feed.step());
  const last = feed.step();
  const { recent } = log.add(last);
  expect(recent).toEqual({ bitErrorRate: 2e-4, packetLossRate: 0.01, throughputBps: expect.closeTo(2.4e6) });
  log.add({ ...last, seconds: 7 });
  expect(log.add({ ...last, seconds: 9 }).recent).toEqual({
    bitErrorRate: null,
    packetLossRate: null,
    throughputBps: 0,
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
