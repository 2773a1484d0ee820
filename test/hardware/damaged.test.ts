// Damaged files are read, with no more samples than they have room for, or refused in one line.
import * as fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { arena, at, foreign, pack, railsOf, record, replay } from "./support.js";

const RUNS = 300;
const info = { sampleRateHz: 2e6, frequencyHz: 915e6, setup: { profile: "hsdpa" } };

/** Also checks that the cases are not all of one kind. */
function expectSurvival<Case>(cases: fc.Arbitrary<Case>, write: (damage: Case) => string, maxBytes: number) {
  const outcomes = new Set<string>();
  const property = fc.property(cases, (damage) => {
    const name = write(damage);
    try {
      const { rails, warnings } = replay(name);
      expect(rails.flat().length).toBeLessThanOrEqual(maxBytes);
      expect(warnings.join()).not.toContain("\n");
      outcomes.add("read");
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^[^\n]{1,600}$/);
      outcomes.add("refused");
    } finally {
      arena.release();
    }
  });
  fc.assert(property, { numRuns: RUNS });
  expect(outcomes.size).toBe(2);
}

/** Puts right the checksum of each tar header, so that damage reaches the code behind that check. */
function resealTar(bytes: Buffer, original: Buffer): void {
  for (let start = 0; start + 512 <= bytes.length; start += 512) {
    if (original.toString("latin1", start + 257, start + 262) !== "ustar") continue;
    const block = bytes.subarray(start, start + 512).fill(" ", 148, 156);
    const sum = block.reduce((total, byte) => total + byte, 0);
    block.write(`${sum.toString(8).padStart(6, "0")}\0`, 148);
  }
}

test.for(["x.sigmf-meta", "x.wav", "x.rf64", "x.sigmf"])("%s with changed bytes, or cut short", (name) => {
  const stem = "x".repeat(110);
  record(at(name === "x.sigmf" ? stem : name), railsOf(2, 20), { format: "cs16" }, info).close();
  if (name === "x.sigmf") pack(`${stem}.sigmf-meta`, `${stem}.sigmf-data`);
  const original = fs.readFileSync(at(name));
  const place = fc.oneof(fc.nat(160), fc.nat(original.length - 1));
  const value = fc.oneof(fc.nat(255), fc.constantFrom(0, 255, ...Buffer.from('07xL"[{')));
  const cases = fc.tuple(fc.array(fc.tuple(place, value), { maxLength: 6 }), fc.option(place, { freq: 2 }));
  const write = ([changes, length]) => {
    const bytes = Buffer.from(original);
    for (const [index, byte] of changes) bytes[index] = byte;
    resealTar(bytes, original);
    fs.writeFileSync(at(name), bytes.subarray(0, length ?? bytes.length));
    return at(name);
  };
  expectSurvival(cases, write, original.length);
});

test("SigMF fields of any type and size", () => {
  const awkward = fc.constantFrom(-1, 0.5, 2 ** 53 - 1, 1e308, "3 MHz", "1\n,5", { toString: 1 });
  const value = fc.oneof(fc.nat(9), awkward, fc.jsonValue({ maxDepth: 2 }));
  const fields = (names: string) =>
    fc.dictionary(fc.constantFrom(...names.split(" ").map((name) => `core:${name}`)), value, { maxKeys: 2 });
  const cases = fc.tuple(
    fields("datatype version sample_rate num_channels offset trailing_bytes dataset extensions"),
    fc.array(fields("sample_start header_bytes frequency global_index"), { maxLength: 3 }),
  );
  expectSurvival(cases, ([global, captures]) => foreign(global, captures, new Array(40).fill(1)), 40);
});
