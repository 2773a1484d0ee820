import * as fs from "node:fs";
import { expect, test } from "vitest";
import { DATATYPES } from "../../hardware/datatypes.js";
import { describeSource, filesOf } from "../../hardware/open.js";
import { MetadataJournal } from "../../hardware/sigmf/journal.js";
import { at, expectRefusal, folder, foreign, replay } from "./support.js";

const GLOBAL = { "core:datatype": "ci8", "core:version": "1.0.0", "core:sample_rate": 2e6 };
const CAPTURES = [{ "core:sample_start": 0, "core:frequency": 915e6 }];
const CLEAN = JSON.stringify({ annotations: [{ a: ']}"\\' }], global: GLOBAL, captures: CAPTURES }, null, 2);

test.for(DATATYPES)("$name is read", ({ name, kind, valueBytes, bigEndian }) => {
  const bytes = [0.5, -0.25].flatMap((value) => {
    const stored = Buffer.alloc(valueBytes);
    const scale = 2 ** (8 * valueBytes - 1);
    if (kind === "float") stored[valueBytes === 4 ? "writeFloatLE" : "writeDoubleLE"](value);
    else if (kind === "signed") stored.writeIntLE(value * scale, 0, valueBytes);
    else stored.writeUIntLE((value + 1) * scale, 0, valueBytes);
    return [...(bigEndian ? stored.reverse() : stored)];
  });
  expect(replay(foreign({ "core:datatype": name }, [], bytes)).rails).toEqual([[0.5], [-0.25]]);
});

test.for([
  ["a byte-order mark", Buffer.from(`\ufeff${CLEAN}`)],
  ["UTF-16", Buffer.from(CLEAN, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["capitals", CLEAN.toUpperCase()],
  ["units", CLEAN.replace("915000000", '"915 MHz"').replace("2000000", '"2 Msps"')],
] as const)("metadata with %s means the same", ([, content]) => {
  fs.writeFileSync(foreign({}), content);
  const info = { channels: 1, sampleRateHz: 2e6, frequencyHz: 915e6 };
  expect(replay(at("x"))).toMatchObject({ rails: [[0.5], [0.25]], info });
});

test("the two files may differ in letter case, but a target is taken as written", (context) => {
  foreign({});
  if (fs.existsSync(at("X.SIGMF-META"))) context.skip("the file system ignores letter case");
  fs.renameSync(at("x.sigmf-meta"), at("X.SigMF-Meta"));
  for (const name of ["x", "X.SigMF-Meta", "x.sigmf-data"])
    expect(replay(at(name)).rails).toEqual([[0.5], [0.25]]);
  expect(filesOf(at("X"), "target")).toEqual([at("X.sigmf-meta"), at("X.sigmf-data")]);
});

test("what is ambiguous or passes a limit is refused", () => {
  expectRefusal(() => describeSource(foreign({ "core:sample_rate": "2,4M" })), /sample_rate.*comma/);
  expectRefusal(() => describeSource(foreign({ "CORE:DATATYPE": "cu8" })), /given twice/);
  fs.writeFileSync(at("x.sigmf-meta"), `{"global":${"[".repeat(1e5)}`);
  expectRefusal(() => describeSource(at("x")), /nested 64 levels/);
  fs.writeFileSync(at("x.sigmf-meta"), "{");
  fs.truncateSync(at("x.sigmf-meta"), 2 ** 32);
  expectRefusal(() => describeSource(at("x")), /may have 32 MiB/);
});

test("annotations of any size are passed over", () => {
  const start = JSON.stringify({ global: GLOBAL, captures: CAPTURES, annotations: [] }).slice(0, -2);
  fs.writeFileSync(foreign({}), start);
  fs.truncateSync(at("x.sigmf-meta"), 2 ** 32);
  expect(describeSource(at("x")).frequencyHz).toBe(915e6);
});

test("a jump in the captures' global index is a gap", () => {
  const captures = [7, 8, 20].map((index, n) => ({ "core:sample_start": n, "core:global_index": index }));
  expect(replay(foreign({}, captures)).warnings).toEqual([expect.stringMatching(/has 1 gap/)]);
});

test("a journal is valid JSON all along, through growth, and drops its blank space at the end", () => {
  const journal = new MetadataJournal(at("x.sigmf-meta"), GLOBAL);
  const expected = { global: GLOBAL, captures: [], annotations: [] };
  const read = () => JSON.parse(fs.readFileSync(at("x.sigmf-meta"), "utf8"));
  for (let n = 0; n < 3000; n++) {
    const entry = { "core:sample_start": n, "core:label": "x".repeat(n % 150) };
    journal.addCapture({ "core:sample_start": n, replaced: "y".repeat(n % 200) });
    journal.addCapture(entry);
    journal.addAnnotation(entry);
    expected.captures.push(entry);
    expected.annotations.push(entry);
    if (n % 299 === 0) expect(read()).toEqual(expected);
  }
  const openBytes = fs.statSync(at("x.sigmf-meta")).size;
  journal.close();
  expect(read()).toEqual(expected);
  expect(fs.statSync(at("x.sigmf-meta")).size).toBeLessThan(openBytes);
  expect(fs.readdirSync(folder)).toEqual(["x.sigmf-meta"]);
});
