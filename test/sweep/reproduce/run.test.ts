// The pool's threads and the build's fingerprint need the built code.
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { ciDscdma } from "../../../dist/src/schemes/ci-dscdma/index.js";
import { SweepPool } from "../../../dist/src/sweep/pool.js";
import { reproduce } from "../../../dist/src/sweep/reproduce/reproduce.js";
import { awgnBer } from "../../../src/schemes/theory.js";
import { runCli, scratchFolder } from "../../support/cli.js";

const scratch = scratchFolder();
const pool = new SweepPool(1);
afterAll(() => pool.close());

const effort = { trials: 20, maxTrials: 80, precision: 0.3 };
const experiment = {
  kind: "rates",
  name: "ci-fixed",
  title: "A <small> run",
  caption: "",
  set: { channel: "awgn", stages: 2, eq: "fde" },
  axis: { kind: "ebn0", values: [2, 6, 14, 16] },
  curves: [{ label: "Last, of two" }, { label: "First", iteration: 1 }],
  floor: 1e-5,
  budget: { quick: effort, full: effort },
};

async function run(name: string, changes = {}, abortAfter = Infinity) {
  const stop = new AbortController();
  const folder = join(scratch, name);
  let batches = 0;
  const onProgress = () => ++batches >= abortAfter && stop.abort(new Error("stopped"));
  const entry = { scheme: ciDscdma, experiment: { ...experiment, ...changes }, claims: [] };
  const { value } = await reproduce([entry], {
    quick: true,
    seed: 1,
    folder,
    pool,
    signal: stop.signal,
    onProgress,
  }).next();
  return { ...value, batches, read: (file: string) => readFileSync(join(folder, file), "utf8") };
}

test("a curve follows theory, spends trials where needed, and ends at its first bound", async () => {
  const { curves, read } = await run("plain");
  const { points } = curves[0];
  expect(points.map(({ x, trials }) => [x, trials])).toEqual([
    [2, 20],
    [6, expect.toBeOneOf([40, 80])],
    [14, 80],
  ]);
  for (const { x, y } of points.slice(0, 2)) expect(Math.abs(Math.log(y / awgnBer(x)))).toBeLessThan(0.15);
  expect(read("ci-fixed.csv")).toMatch(/^"Last, of two",ber,14,,0,0\.0\d+,0,768000,80$/m);
  expect(read("ci-fixed.svg")).toContain("No errors: upper bound");
  expect(read("report.html")).toContain("A &#60;small&#62; run");
  expect(read("report.html")).not.toMatch(/<script|<link|src=|href="[^#]/);
  const chunks = read(".chipweave-counts")
    .split("\n")
    .map((line) => line.split(" ")[0]);
  expect(new Set(chunks).size).toBe(chunks.length);
});

test("an interrupted run, even with a torn line, ends as a plain one does", async () => {
  const plain = await run("plain");
  await expect(run("broken", {}, 30)).rejects.toThrow("stopped");
  const ledger = join(scratch, "broken", ".chipweave-counts");
  truncateSync(ledger, readFileSync(ledger).length - 9);
  expect((await run("broken")).curves).toEqual(plain.curves);
  expect((await run("broken")).batches).toBe(0);
  writeFileSync(ledger, readFileSync(ledger, "utf8").replace("counts ", "counts of another build "));
  expect((await run("broken")).batches).toBeGreaterThan(30);
});

test("axes of a key and of the iteration, and block errors", async () => {
  const curves = [{ label: "Varied" }, { label: "Level", set: { codes: 2 } }];
  const byKey = await run("key", {
    axis: { kind: "key", key: "codes", label: "Codes", values: [1, 2], ebn0Db: 2 },
    curves,
  });
  expect(byKey.curves.map(({ points }) => points.map(({ parameters }) => parameters.codes))).toEqual([
    [1, 2],
    [2, 2],
  ]);
  const axis = { kind: "iteration", values: [1, 2], ebn0Db: 7 };
  const {
    curves: [bits, blocks],
  } = await run("iteration", {
    ...{ axis, set: { channel: "fixed", stages: 2, eq: "fde" } },
    curves: [{ label: "Bits" }, { label: "Blocks", metric: "bler" }],
  });
  expect(bits.points[0].y).toBeGreaterThan(4 * bits.points[1].y);
  expect(blocks.points[0]).toMatchObject({ y: 1, units: blocks.points[0].trials });
});

test("the command lists, runs, and refuses bad input", async () => {
  const listed = JSON.parse((await runCli("reproduce --json")).stdout);
  expect(listed).toContainEqual(
    expect.objectContaining({ name: "ci-stages", scheme: "ci-dscdma", figure: 3 }),
  );
  expect((await runCli("reproduce smrcm-rapp --out drawn", scratch)).stdout).toContain("Report: ");
  expect(readFileSync(join(scratch, "drawn", "report.html"), "utf8")).toContain('id="smrcm-rapp"');
  for (const [line, cause] of [
    ["ci-stage", "did you mean ci-stages"],
    ["--quick", "name an experiment"],
    ["ci-fixed --out drawn/report.html", "not a folder"],
    ["ci-fixed --out drawn/report.html/below", "cannot make the folder"],
    ...(process.platform === "linux" ? [["ci-fixed --out /proc/results", "cannot make the folder"]] : []),
  ])
    expect(await runCli(`reproduce ${line}`, scratch)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
});
