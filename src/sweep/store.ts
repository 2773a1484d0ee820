// The result file. It is only ever replaced whole, so a kill or a full disk leaves the one before.
import { createHash } from "node:crypto";
import { readFileSync, realpathSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { attempt, causeOf, checkReadable, checkWritable, statOf } from "../../hardware/files.js";
import { InputError } from "../common/errors.js";
import { quote } from "../common/settings.js";
import { decodeText } from "../common/text.js";
import { differenceOf, Sweep, type SweepState } from "./sweep.js";
import { csvOf } from "./table.js";

const FORMAT = "chipweave-sweep";
const FORMAT_VERSION = 1;
const MAX_FILE_BYTES = 2 ** 29;
const RELEASE: string = JSON.parse(
  readFileSync(new URL("../../../package.json", import.meta.url), "utf8"),
).version;

interface Content {
  readonly format: string;
  readonly version: number;
  readonly chipweave: string;
  readonly state: SweepState;
  readonly stateSha256: string;
}

function digestOf(state: SweepState | undefined): string {
  return createHash("sha256")
    .update(JSON.stringify(state ?? null))
    .digest("hex");
}

function replaceFile(path: string, text: string): void {
  const target = statOf(path) ? realpathSync(path) : path;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, text, { flush: true });
    renameSync(draft, target);
  } catch (error) {
    if (statOf(draft)) rmSync(draft);
    throw new Error(`cannot write ${path}: ${causeOf(error)}; what it held before is kept`);
  }
}

function parse(bytes: Uint8Array): Partial<Content> | undefined {
  try {
    return JSON.parse(decodeText(bytes));
  } catch {
    return undefined;
  }
}

function shardName({ shard }: SweepState): string {
  return shard ? `shard ${shard.index}/${shard.count}` : "the whole sweep";
}

export class SweepFile {
  readonly name: string;
  /** The same, unless that ends in .csv: then the JSON lies beside it. */
  private readonly jsonPath: string;

  constructor(name: string) {
    this.name = name;
    this.jsonPath = /\.csv$/i.test(name) ? `${name}.json` : name;
  }

  read(): SweepState {
    const { jsonPath: path } = this;
    const stats = checkReadable(path);
    const fits = stats.isFile() && stats.size <= MAX_FILE_BYTES;
    const content = fits ? parse(attempt(`read ${path}`, () => readFileSync(path))) : undefined;
    if (content?.format !== FORMAT) throw new InputError(`${path} is not a file written by sweep --out`);
    const { version, chipweave, state, stateSha256 } = content;
    if (version !== FORMAT_VERSION)
      throw new InputError(
        `${path} has format version ${quote(version)}; this chipweave reads version ${FORMAT_VERSION}`,
      );
    if (state === undefined || stateSha256 !== digestOf(state))
      throw new InputError(`${path} is damaged or was edited: its state does not match its checksum`);
    if (chipweave !== RELEASE && !new Sweep(state).isDone)
      throw new InputError(
        `${path} was begun by chipweave ${quote(chipweave)}, whose trials may differ from those of ${RELEASE}`,
      );
    return state;
  }

  /** `plan` with the counts that the file already has. Throws unless writing it there loses nothing. */
  open(plan: SweepState): Sweep {
    for (const path of [this.name, this.jsonPath]) {
      checkWritable(path);
      if (path === "-" || statOf(path)?.isFile() === false)
        throw new InputError(`${path} is not an ordinary file; for a stream of results use --json`);
    }
    if (!statOf(this.jsonPath)?.size) {
      if (statOf(this.name)?.size)
        throw new InputError(`${this.name} exists without its ${this.jsonPath}; choose another --out`);
      return new Sweep(plan);
    }
    const saved = this.read();
    const difference =
      differenceOf(saved, plan) ??
      (isDeepStrictEqual(saved.shard, plan.shard)
        ? undefined
        : `${shardName(saved)}, not ${shardName(plan)}`);
    if (difference)
      throw new InputError(`${this.name} holds another sweep (${difference}); choose another --out`);
    return new Sweep({ ...plan, tallies: saved.tallies });
  }

  write(sweep: Sweep): void {
    const { state, isDone } = sweep;
    const points = sweep.results();
    const head = { format: FORMAT, version: FORMAT_VERSION, chipweave: RELEASE, complete: isDone };
    replaceFile(
      this.jsonPath,
      `${JSON.stringify({ ...head, points, state, stateSha256: digestOf(state) })}\n`,
    );
    if (this.jsonPath !== this.name) replaceFile(this.name, csvOf(points));
  }
}
