// The counts of every chunk that has been run. They are appended to a file as they finish, so a run that
// is killed at any moment loses only the chunks in hand.
import { createHash } from "node:crypto";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { deflateSync, inflateSync } from "node:zlib";
import { attempt, causeOf, statOf } from "../../../hardware/files.js";
import type { Point } from "../point.js";
import type { Tally } from "../tally.js";

const ROOT = new URL("../../../", import.meta.url);
const SIMULATING_FOLDERS = ["kernels", "src/common", "src/dsp", "src/fec", "src/schemes", "src/sweep/trials"];
/** These choose points and read them, but change no count. */
const NOT_SIMULATING = /(experiments?|claims|estimate|theory)\.js$/;

function shortHash(parts: readonly (string | Uint8Array)[]): string {
  return parts
    .reduce((hash, part) => hash.update(part), createHash("sha256"))
    .digest("hex")
    .slice(0, 16);
}

/** Changes with the code that makes the counts, so that an edited detector never shows its old ones. */
export function buildFingerprint(): string {
  const files = SIMULATING_FOLDERS.flatMap((folder) =>
    readdirSync(new URL(folder, ROOT), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".js") && !NOT_SIMULATING.test(name))
      .map((name) => `${folder}/${name}`),
  );
  return shortHash(files.sort().map((file) => readFileSync(new URL(file, ROOT))));
}

export function keyOf({ scheme, parameters, ebn0Db, seed }: Point): string {
  return shortHash([JSON.stringify([scheme, parameters, ebn0Db, seed])]);
}

/** The file has a line with the build, then for each chunk one with its name and its deflated tally. */
export class Ledger {
  /** Whether the file held another build's counts, which were dropped. */
  readonly wasStale: boolean;
  private readonly path: string;
  private readonly packed = new Map<string, string>();

  constructor(path: string, build: string) {
    this.path = path;
    const heading = `chipweave counts ${build}`;
    const text = statOf(path) ? attempt(`read ${path}`, () => readFileSync(path, "utf8")) : "";
    const [first, ...lines] = text.split("\n");
    this.wasStale = text !== "" && first !== heading;
    if (first !== heading) attempt(`write ${path}`, () => writeFileSync(path, heading));
    else for (const [name, packed] of lines.map((line) => line.split(" "))) this.packed.set(name, packed);
  }

  /** Undefined also for a line that was cut short or damaged, which fails zlib's checksum. */
  find(pointKey: string, first: number): Tally | undefined {
    const packed = this.packed.get(`${pointKey}:${first}`);
    try {
      return packed === undefined
        ? undefined
        : JSON.parse(String(inflateSync(Buffer.from(packed, "base64"))));
    } catch {
      return undefined;
    }
  }

  /** No curve is of one user, so those groups are left out. */
  add(pointKey: string, first: number, tally: Tally): void {
    const groups = tally.groups.filter(({ user }) => user === undefined);
    const packed = deflateSync(JSON.stringify({ ...tally, groups })).toString("base64");
    this.packed.set(`${pointKey}:${first}`, packed);
    try {
      appendFileSync(this.path, `\n${pointKey}:${first} ${packed}`);
    } catch (error) {
      throw new Error(`cannot write ${this.path}: ${causeOf(error)}`);
    }
  }
}
