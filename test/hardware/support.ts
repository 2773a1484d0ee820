// A folder for each test, and samples written and read through the names that users give.
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { create } from "tar";
import { afterEach, beforeEach, expect } from "vitest";
import { openSink, openSource } from "../../hardware/open.js";
import { InputError } from "../../src/common/errors.js";
import { Arena } from "../../src/dsp/arena.js";

export const arena = new Arena();
export let folder: string;
export const at = (name: string) => join(folder, name);

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), "chipweave-"));
});
afterEach(() => {
  arena.release();
  fs.rmSync(folder, { recursive: true });
});

/** Steps of 1/128, which every format holds exactly. A rail is one channel's I or Q. */
export function railsOf(channels: number, count: number): number[][] {
  return Array.from({ length: 2 * channels }, (_, r) =>
    Array.from({ length: count }, (_, n) => (((n * 7 + r * 31) % 255) - 127) / 128),
  );
}

export function record(name: string, rails: number[][], options = {}, info = {}) {
  const channels = Array.from({ length: rails.length / 2 }, () => arena.iq(rails[0].length));
  for (const [r, rail] of channels.flatMap(({ re, im }) => [re, im]).entries()) rail.set(rails[r]);
  const sink = openSink(arena, name, options, { channels: channels.length, ...info });
  sink.write(channels, rails[0].length);
  return sink;
}

export function replay(name: string, options = {}, blockSamples = 1001) {
  const source = openSource(arena, name, options);
  const block = Array.from({ length: source.info.channels }, () => arena.iq(blockSamples));
  const views = block.flatMap(({ re, im }) => [re, im]);
  let rails: number[][] = views.map(() => []);
  for (let count = source.read(block, blockSamples); count > 0; count = source.read(block, blockSamples))
    rails = rails.map((rail, r) => rail.concat(Array.from(views[r].subarray(0, count))));
  expect(source.read(block, blockSamples)).toBe(0);
  source.close();
  return { rails, info: source.info, warnings: source.warnings };
}

export function foreign(global: object, captures: unknown = [], data = [64, 32]): string {
  const metadata = { global: { "core:datatype": "ci8", "core:version": "1.0.0", ...global }, captures };
  fs.writeFileSync(at("x.sigmf-meta"), JSON.stringify(metadata));
  fs.writeFileSync(at("x.sigmf-data"), Uint8Array.from(data));
  return at("x.sigmf-meta");
}

export function expectRefusal(action: () => unknown, cause: RegExp): void {
  expect(action).toThrow(InputError);
  expect(action).toThrow(cause);
  expect(action).toThrow(/^[^\n]+$/);
}

/** Makes x.sigmf of these files in the folder. */
export function pack(...names: string[]): string {
  create({ sync: true, portable: true, noMtime: true, cwd: folder, file: at("x.sigmf") }, names);
  return at("x.sigmf");
}
