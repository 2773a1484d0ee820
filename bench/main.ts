// Times every case that a file in this folder exports as `cases`. Arguments pick cases by name.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { Arena } from "../src/dsp/arena.js";
import type { BenchCase, PreparedCase } from "./case.js";

const WARM_UP_MS = 250;
const TIMED_MS = 500;

interface Timing {
  readonly units: number;
  readonly blocksMs: number[];
}

function time(prepared: PreparedCase, durationMs: number): Timing {
  const blocksMs: number[] = [];
  let units = 0;
  for (const end = performance.now() + durationMs; performance.now() < end; ) {
    prepared.feed?.();
    const start = performance.now();
    units += prepared.run();
    blocksMs.push(performance.now() - start);
  }
  return { units, blocksMs };
}

function row(name: string, ...cells: string[]): string {
  return name.padEnd(52) + cells.map((cell, column) => cell.padStart(column === 0 ? 20 : 11)).join("");
}

function measure({ name, unit, prepare }: BenchCase): string {
  const arena = new Arena();
  const prepared = prepare(arena);
  time(prepared, WARM_UP_MS);
  const { units, blocksMs } = time(prepared, TIMED_MS);
  const isRight = prepared.verify();
  arena.release();
  if (!isRight) {
    process.exitCode = 1;
    return row(name, "WRONG OUTPUT");
  }
  blocksMs.sort((a, b) => a - b);
  const totalMs = blocksMs.reduce((sum, ms) => sum + ms);
  const quantilesUs = [0.5, 0.99, 1].map((share) => 1e3 * blocksMs[Math.ceil(share * blocksMs.length) - 1]);
  return row(
    name,
    `${Number((units / totalMs / 1e3).toPrecision(3))} M${unit}/s`,
    ...quantilesUs.map((us) => us.toFixed(1)),
  );
}

const wanted = process.argv.slice(2).map((word) => word.toLowerCase());
const isWanted = ({ name, isSlow }: BenchCase): boolean =>
  wanted.length === 0 ? !isSlow : wanted.some((word) => name.toLowerCase().includes(word));
const files = readdirSync(new URL(".", import.meta.url)).filter((file) => /(?<!^main)\.js$/.test(file));
console.log(`${cpus()[0]?.model}, Node ${process.version}, one thread\n`);
console.log(row("case", "rate", "median µs", "99 % µs", "worst µs"));
for (const file of files.sort()) {
  const { cases = [] }: { cases?: readonly BenchCase[] } = await import(`./${file}`);
  for (const benchCase of cases.filter(isWanted)) console.log(measure(benchCase));
}
