import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { describe, expect, test } from "vitest";
import { checkTarget, describeSource, filesOf, openSink } from "../../hardware/open.js";
import { SAMPLE_FORMATS } from "../../hardware/stream.js";
import { findProgram, needs } from "../support/needs.js";
import { arena, at, expectRefusal, folder, foreign, railsOf, record, replay } from "./support.js";

describe("SigMF", () => {
  test.for(SAMPLE_FORMATS)("three channels of %s come back with their setup", (format) => {
    const info = { sampleRateHz: 7.68e6, frequencyHz: 915e6, setup: { profile: "hsdpa" } };
    const rails = railsOf(3, 12_345);
    record(at("x"), rails, { format }, info).close();
    for (const name of ["x", "x.sigmf-meta", "x.sigmf-data"]) {
      expect(replay(at(name), {}, 12_000)).toEqual({ rails, info: { channels: 3, ...info }, warnings: [] });
      expect(filesOf(at(name), "source")).toEqual([at("x.sigmf-meta"), at("x.sigmf-data")]);
    }
  });

  test("a recording is whole before it is closed, and holds nothing that varies from run to run", () => {
    const sink = record(at("run.1"), railsOf(1, 5), {}, { sampleRateHz: 2e6, setup: {} });
    expect(replay(at("run.1")).rails).toEqual(railsOf(1, 5));
    sink.close();
    expect(JSON.parse(fs.readFileSync(at("run.1.sigmf-meta"), "utf8"))).toEqual({
      global: {
        "core:datatype": "cf32_le",
        "core:version": "1.2.5",
        "core:sample_rate": 2e6,
        "core:num_channels": 1,
        "core:recorder": "chipweave",
        "core:extensions": [{ name: "chipweave", version: "1.0.0", optional: true }],
        "chipweave:format_version": 1,
        "chipweave:setup": {},
      },
      captures: [{ "core:sample_start": 0 }],
      annotations: [],
    });
  });

  test("headers and a trailer in a dataset of another name are skipped", () => {
    const captures = [
      { "core:sample_start": 102, "core:header_bytes": 1 },
      { "core:sample_start": 100, "core:header_bytes": 3 },
    ];
    const name = foreign({ "core:dataset": "y.dat", "core:offset": 100, "core:trailing_bytes": 2 }, captures);
    fs.writeFileSync(at("y.dat"), Uint8Array.of(9, 9, 9, 1, 2, 3, 4, 9, 5, 6, 9, 9));
    expect(
      replay(name)
        .rails.flat()
        .map((x) => x * 128),
    ).toEqual([1, 3, 5, 2, 4, 6]);
    expect(filesOf(name, "source")).toEqual([name, at("y.dat")]);
  });

  test("metadata in UTF-16 is read", () => {
    const name = foreign({ "core:sample_rate": 1e6 });
    fs.writeFileSync(name, `\ufeff${fs.readFileSync(name)}`, "utf16le");
    expect(describeSource(name).sampleRateHz).toBe(1e6);
  });

  test.for([
    [{ "core:datatype": "CI8_LE" }, [], /read as ci8/],
    [{ "core:sample_rate": "2e6" }, [], /read as one/],
    [{ "core:sample_rate": -1 }, [], /ignored/],
    [{ "core:version": undefined }, [], /core:version is missing/],
    [{ "core:extensions": [{ name: "antenna", optional: false }] }, [], /"antenna"/],
    [{}, null, /no "captures"/],
    [{}, [{ "core:frequency": 1 }, { "core:frequency": 2 }], /2 frequencies/],
  ] as const)("%j with captures %j is read with a warning", ([global, captures, warning]) => {
    const { rails, warnings } = replay(foreign(global, captures));
    expect(rails).toEqual([[0.5], [0.25]]);
    expect(warnings).toEqual([expect.stringMatching(warning)]);
  });

  test.for([
    [{ "core:datatype": "ri16_le" }, /real-valued/],
    [{ "core:datatype": "cf32_lexx" }, /valid: cf32_le, /],
    [{ "core:datatype": undefined }, /core:datatype is missing/],
    [{ "core:num_channels": 0 }, /from 1 to 64/],
    [{ "core:num_channels": 1.5 }, /whole number/],
    [{ "core:dataset": "../y.dat" }, /same folder/],
    [{ "core:dataset": "y.dat" }, /no data file: .*y\.dat is missing/],
    [{ "chipweave:format_version": 2 }, /recording format 2.*update chipweave/],
  ] as const)("%j is refused", ([global, cause]) => {
    expectRefusal(() => describeSource(foreign(global)), cause);
  });

  test("broken or missing metadata is refused", () => {
    const name = foreign({});
    fs.writeFileSync(name, '{\n"global": oops\n}');
    expectRefusal(() => describeSource(name), /not valid JSON/);
    fs.writeFileSync(name, "null");
    expectRefusal(() => describeSource(name), /no "global"/);
    fs.rmSync(name);
    expectRefusal(() => describeSource(at("x.sigmf-data")), /x\.sigmf-meta is missing: give --format/);
    expect(replay(at("x.sigmf-data"), { format: "cs8" }).rails).toEqual([[0.5], [0.25]]);
  });
});

describe("raw samples", () => {
  test.for([
    ["x.CS16", undefined, [0, 64, 0, 192]],
    ["x.cs8", undefined, [64, 192]],
    ["x.iq", "cu8", [192, 64]],
    ["x.raw", undefined, [0, 0, 0, 63, 0, 0, 0, 191]],
  ] as const)("%s with --format %s holds 0.5 − 0.5j as %j", ([name, format, bytes]) => {
    record(at(name), [[0.5], [-0.5]], { format }).close();
    expect(fs.readdirSync(folder)).toEqual([name]);
    expect([...fs.readFileSync(at(name))]).toEqual(bytes);
    expect(replay(at(name), { format }).rails).toEqual([[0.5], [-0.5]]);
  });

  test("saturated values are counted", () => {
    const sink = record(at("x.cs8"), [
      [2, 0, -1],
      [-2, 1, 0],
    ]);
    sink.close();
    expect(sink.clippedValues).toBe(3);
  });

  test("a last sample that is cut short is dropped with a warning", () => {
    fs.writeFileSync(at("x.cs16"), Uint8Array.of(0, 64, 0, 32, 1, 2, 3));
    const { rails, warnings } = replay(at("x.cs16"));
    expect(rails).toEqual([[0.5], [0.25]]);
    expect(warnings).toEqual([expect.stringMatching(/3 of a sample's 4 bytes/)]);
  });

  test("--format overrules a source's extension aloud, and never misnames a target", () => {
    fs.writeFileSync(at("x.cf32"), Uint8Array.of(64, 32));
    expect(replay(at("x.cf32"), { format: "cs8" }).warnings).toEqual([expect.stringMatching(/read as cs8/)]);
    expectRefusal(() => checkTarget(at("x.cf32"), { format: "cs8" }, { channels: 1 }), /named as cf32/);
  });

  test("a device is not a stem", (context) => {
    needs(context, "/dev/null", fs.existsSync("/dev/null"));
    expect(filesOf("/dev/null", "target")).toEqual(["/dev/null"]);
    record("/dev/null", railsOf(1, 9)).close();
    expect(replay("/dev/null").rails).toEqual([[], []]);
  });

  test("a FIFO is described without a writer, and read whole from one that splits samples", async (context) => {
    needs(context, "mkfifo", findProgram("mkfifo"));
    execFileSync("mkfifo", [at("pipe")]);
    expect(describeSource(at("pipe"))).toEqual({ channels: 1 });
    record(at("x.cf32"), railsOf(2, 3000)).close();
    const writer = spawn("dd", [`if=${at("x.cf32")}`, `of=${at("pipe")}`, "bs=3"], { stdio: "ignore" });
    expect(replay(at("pipe"), { channels: 2 }).rails).toEqual(railsOf(2, 3000));
    await once(writer, "exit");
  });

  test("non-blocking standard input and output lose nothing", async () => {
    const dist = new URL("../../dist/", import.meta.url);
    const copy = `
      import { openSink, openSource } from "${dist}hardware/open.js";
      import { Arena } from "${dist}src/dsp/arena.js";
      for (const stream of [process.stdin, process.stdout]) stream._handle.setBlocking(false);
      const arena = new Arena(), block = [arena.iq(30000)];
      const source = openSource(arena, "-", { format: "cs8" }), sink = openSink(arena, "-", {}, source.info);
      console.error("ready");
      for (let count; (count = source.read(block, 30000)); ) sink.write(block, count);`;
    const child = spawn(process.execPath, ["--input-type=module", "-e", copy]);
    const input = Int8Array.from({ length: 1e6 }, (_, n) => n % 251);
    await once(child.stderr, "data");
    child.stdin.end(Buffer.from(input.buffer));
    const output = Buffer.concat(await child.stdout.toArray());
    expect(output.equals(Buffer.from(Float32Array.from(input, (x) => x / 128).buffer))).toBe(true);
  });
});

test.for([
  ["", /no name/],
  ["soapy:driver=hackrf", /is a radio, which cannot be used here/],
  ["x.sigmf.gz", /compressed files.* are not supported/],
  [".", /it is a folder/],
  ["missing/", /names a folder/],
  ["missing/x.cf32", /no such file|no folder missing/],
  ["missing/x.sigmf-meta", /no such file|no folder missing/],
] as const)("%j is neither source nor target", ([name, cause]) => {
  expectRefusal(() => describeSource(name), cause);
  expectRefusal(() => checkTarget(name, {}, { channels: 1 }), cause);
});

test("checking a target, or failing to open one, touches nothing", () => {
  fs.writeFileSync(at("x.sigmf-data"), "precious");
  checkTarget(at("x"), {}, { channels: 1 });
  expectRefusal(() => openSink(arena, at("x"), {}, { channels: 1, sampleRateHz: 0 }), /sample rates/);
  expect(fs.readdirSync(folder)).toEqual(["x.sigmf-data"]);
  fs.mkdirSync(at("x.sigmf-meta"));
  expectRefusal(() => openSink(arena, at("x"), {}, { channels: 1 }), /folder/);
  expect(fs.readFileSync(at("x.sigmf-data"), "utf8")).toBe("precious");
});
