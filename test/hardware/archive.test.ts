import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { gzipSync } from "node:zlib";
import { Header } from "tar/header";
import { expect, test } from "vitest";
import { checkTarget, describeSource, filesOf } from "../../hardware/open.js";
import { findProgram, needs } from "../support/needs.js";
import { at, expectRefusal, folder, foreign, pack, railsOf, record, replay } from "./support.js";

const info = { sampleRateHz: 2e6, frequencyHz: 915e6 };

test.for(["pax", "gnu"])("a %s tar with long names is read in place", (format, context) => {
  needs(context, "tar", findProgram("tar"));
  const stem = `deep/${"é".repeat(70)}`;
  fs.mkdirSync(at("deep"));
  record(at(stem), railsOf(2, 3000), { format: "cs16" }, info).close();
  fs.writeFileSync(at("deep/._x.sigmf-meta"), "a resource fork");
  execFileSync("tar", [`--format=${format}`, "-cf", "x.SIGMF", "./deep"], { cwd: folder });
  fs.rmSync(at("deep"), { recursive: true });
  expect(replay(at("x.SIGMF"))).toEqual({
    rails: railsOf(2, 3000),
    info: { channels: 2, ...info },
    warnings: [],
  });
});

test("of several recordings one must be chosen", () => {
  fs.mkdirSync(at("sub"));
  record(at("a"), railsOf(1, 3)).close();
  record(at("sub/b"), railsOf(1, 5)).close();
  const path = pack("a.sigmf-data", "sub", "a.sigmf-meta");
  expectRefusal(() => describeSource(path), /2 recordings; choose one with .*#NAME, of: sub\/b, a/);
  expectRefusal(() => describeSource(`${path}#c`), /no single recording "c"/);
  expect(["a", "b", "sub/b"].map((name) => replay(`${path}#${name}`).rails[0].length)).toEqual([3, 5, 5]);
  expect(filesOf(`${path}#a`, "source")).toEqual([path]);
});

test("header bytes count from the start of the packed dataset", () => {
  foreign({ "core:dataset": "Y.DAT", "core:trailing_bytes": 1 }, [{ "core:header_bytes": 3 }]);
  fs.writeFileSync(at("y.dat"), Uint8Array.of(9, 9, 9, 64, 32, 9));
  expect(replay(pack("x.sigmf-meta", "y.dat")).rails).toEqual([[0.5], [0.25]]);
});

test("an archive that is cut short gives what it has, with a warning", () => {
  record(at("x"), railsOf(1, 1000)).close();
  const path = pack("x.sigmf-meta", "x.sigmf-data");
  fs.truncateSync(path, fs.readFileSync(path).indexOf("x.sigmf-data") + 512 + 8 * 100);
  expect(replay(path)).toMatchObject({
    rails: railsOf(1, 100),
    warnings: [expect.stringMatching(/cut short/)],
  });
});

test("what is no archive, lacks a file or passes a limit is refused", () => {
  foreign({});
  expectRefusal(() => describeSource(pack("x.sigmf-data")), /holds no recording/);
  const path = pack("x.sigmf-meta");
  expectRefusal(() => describeSource(path), /no data file: x.sigmf-data is missing/);
  expectRefusal(() => checkTarget(path, {}, { channels: 1 }), /only read/);
  fs.writeFileSync(path, gzipSync(fs.readFileSync(path)));
  expectRefusal(() => describeSource(path), /not a SigMF archive/);
  const block = Buffer.alloc(512);
  new Header({ path: "empty", type: "File", size: 0 }).encode(block);
  fs.writeFileSync(path, Buffer.alloc(512 * 10_001, block));
  expectRefusal(() => describeSource(path), /may have 10000 entries/);
  new Header({ path: "pax", type: "ExtendedHeader", size: 2 ** 30 }).encode(block);
  fs.writeFileSync(path, block);
  expectRefusal(() => describeSource(path), /header may have 65536 bytes/);
});
