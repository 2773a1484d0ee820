import { join } from "node:path";
import { afterEach, expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { createRecordPlan } from "../../src/link/record/buffer.js";
import { RecordTap } from "../../src/link/record/tap.js";
import { RecordWriter } from "../../src/link/record/writer.js";
import { Block } from "../../src/link/ring.js";
import { scratchFolder } from "../support/cli.js";
import { expectValidSigmf, metadataAt, SAMPLES_FOLDER } from "../support/sigmf.js";

const BLOCK = 1000;
const arena = new Arena();
const metaPath = join(scratchFolder(), "x.sigmf-meta");
afterEach(() => arena.release());

/** A recorder at ten blocks a second, with a buffer of 20. Each sample's value is its index at its station. */
function rig(stations = 1) {
  const info = { channels: stations, sampleRateHz: 10 * BLOCK, frequencyHz: 915e6 };
  const options = {
    metaPath,
    dataPath: "data",
    format: "cf32",
    info,
    frameSamples: 800,
    bandwidthHz: 2000,
  } as const;
  const plan = createRecordPlan(
    { ...options, isLive: true },
    20 * 8 * BLOCK * stations + 2 ** 24 * (stations - 1),
  );
  const shape = { antennas: new Array(stations).fill(1), capacitySamples: 2 * BLOCK };
  const disk = { bytes: new Uint8Array(2 ** 25), roomBytes: 2 ** 25, lengthBytes: 0, warnings: [] };
  const file = {
    write(bytes, start, end, position) {
      const count = Math.min(end - start, disk.roomBytes - position);
      if (count <= 0) throw new Error("cannot write data: no space left on device");
      disk.bytes.set(bytes.subarray(start, start + count), position);
      return count;
    },
    truncate(lengthBytes) {
      disk.lengthBytes = lengthBytes;
    },
    close() {},
  };
  const tap = new RecordTap(arena, plan, shape);
  const writer = new RecordWriter(plan, file, (message) => disk.warnings.push(message));
  const block = new Block(arena, shape);
  const sent = new Array(stations).fill(0);
  const receive = (blocks: number, { isStalled = false, counts = [BLOCK] } = {}) => {
    for (let b = 0; b < blocks; b++) {
      const startSample = sent[0] + 100;
      block.counts.set(counts);
      for (const [s, count] of counts.entries())
        for (let n = 0; n < count; n++) block.antennas[s].re[n] = sent[s]++;
      tap.write(block);
      const frameNumber = Math.floor(startSample / BLOCK);
      tap.annotate({
        startSample,
        runId: 7,
        frameNumber,
        snrDb: Number.NaN,
        packetOk: Uint8Array.of(1, 0, 1),
      });
      while (!isStalled && writer.step());
    }
  };
  const finish = () => {
    tap.close();
    while (writer.step());
    const totals = writer.close();
    const values = new Float32Array(disk.bytes.buffer, 0, disk.lengthBytes / 4);
    const rail = (s: number) => values.filter((_, n) => n % (2 * stations) === 2 * s);
    return { totals, rail, ...metadataAt(metaPath) };
  };
  return { disk, tap, receive, finish };
}

/** Every sample is where the captures say, and every annotation is on its frame. */
function expectTrue({ totals, rail, captures, annotations }, received: number) {
  const samples = rail(0);
  const misplaced = samples.findIndex((value, n) => {
    const capture = captures.findLast((each) => each["core:sample_start"] <= n);
    return value !== capture["core:global_index"] + n - capture["core:sample_start"];
  });
  expect(misplaced).toBe(-1);
  for (const annotation of annotations) {
    const [start, count] = [annotation["core:sample_start"], annotation["core:sample_count"]];
    expect(samples[start]).toBe(annotation["chipweave:frame"] * BLOCK + 100);
    expect(samples[start + count - 1]).toBe(samples[start] + count - 1);
  }
  expect(totals).toMatchObject({
    samples: samples.length,
    samplesLost: received - samples.length,
    annotations: annotations.length,
    gaps: captures.length - 1,
  });
}

const causesOf = (captures) => captures.map((capture) => capture["chipweave:gap"]);

test("a stall that the buffer covers loses nothing", () => {
  const { receive, finish } = rig();
  receive(15, { isStalled: true });
  receive(30);
  const result = finish();
  expectTrue(result, 45 * BLOCK);
  expect(result.totals).toMatchObject({ samplesLost: 0, annotations: 45, failure: null });
  expect(result.annotations[2]).toEqual({
    "core:sample_start": 2100,
    "core:sample_count": 800,
    "core:freq_lower_edge": 914_999_000,
    "core:freq_upper_edge": 915_001_000,
    "core:label": "frame 2",
    "chipweave:run_id": 7,
    "chipweave:frame": 2,
    "chipweave:packets_ok": 2,
  });
});

test("a longer one leaves a marked gap, in the middle or at the end", () => {
  const { disk, receive, finish } = rig();
  receive(30, { isStalled: true });
  receive(10);
  receive(30, { isStalled: true });
  const result = finish();
  expectTrue(result, 70 * BLOCK);
  expect(causesOf(result.captures)).toEqual([undefined, "slow-disk", "slow-disk"]);
  expect(result.totals).toMatchObject({ samples: 45 * BLOCK, annotations: 45, failure: null });
  expect(disk.warnings).toEqual([expect.stringMatching(/fell behind/)]);
});

test("a disk that fills up within a sample has its gap marked at once, and is used again when it has room", () => {
  const { disk, receive, finish } = rig();
  disk.roomBytes = 8 * 2500 + 3;
  receive(3);
  expect(metadataAt(metaPath).captures[1]).toMatchObject({ "core:sample_start": 2500 });
  receive(25);
  disk.roomBytes = disk.bytes.length;
  receive(10);
  const result = finish();
  expectTrue(result, 38 * BLOCK);
  expect(causesOf(result.captures)).toEqual([undefined, "write-failed"]);
  expect(result.totals).toMatchObject({ samples: 8500, failure: expect.stringMatching(/no space/) });
  expect(disk.warnings).toHaveLength(1);
});

test("a radio's overflow starts a capture", () => {
  const { tap, receive, finish } = rig();
  receive(2);
  tap.markGap("overflow");
  receive(2);
  const result = finish();
  expectTrue(result, 4 * BLOCK);
  expect(result.captures[1]).toMatchObject({ "core:sample_start": 2000, "chipweave:gap": "overflow" });
});

test("stations with their own clocks each get an unbroken channel, until they are too far apart", () => {
  const { receive, finish } = rig(2);
  receive(600, { counts: [BLOCK, 1900] });
  const { rail, captures } = finish();
  expect(causesOf(captures)).toEqual([undefined, "clock-drift"]);
  const [cut, resumed] = [captures[1]["core:sample_start"], captures[1]["core:global_index"]];
  expect(rail(1).every((value, n) => value === n)).toBe(true);
  const slowAt = (n: number) => (n < resumed ? n : n < cut ? 0 : n - cut + resumed);
  expect(rail(0).every((value, n) => value === (slowAt(n) < 600 * BLOCK ? slowAt(n) : 0))).toBe(true);
});

test.skipIf(!SAMPLES_FOLDER)("its metadata is valid SigMF, open or closed", () => {
  const { receive, finish } = rig();
  receive(30, { isStalled: true });
  receive(5);
  expectValidSigmf(metaPath);
  finish();
  expectValidSigmf(metaPath);
});
