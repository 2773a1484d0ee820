// Measures and draws docs/downlink.svg, in about five minutes of one core. Usage, after a build:
//   node scripts/plot-downlink-gain.js FOLDER      The sweeps are kept there, so a second run continues.
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** @typedef {{ ebn0Db: number, ber: number, berLow: number, berHigh: number }} Point */

const EBN0_DB = 3.5;
const FRAME_MS = 21;
const folder = process.argv[2];
if (folder === undefined) throw new Error("name a folder for the sweeps");
mkdirSync(folder, { recursive: true });

/**
 * @param {string} name
 * @param {string} flags
 * @returns {Point[]}
 */
function sweep(name, flags) {
  const common =
    "--profile mccdma-down --level waveform --channel peda --freq 915M --set emulator.terminalPpm=20";
  const words = ["bin/chipweave.js", "sweep", ...`${common} ${flags} --json --out`.split(" ")];
  const text = execFileSync(process.execPath, [...words, join(folder, `${name}.json`)], { encoding: "utf8" });
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

const open = sweep(
  "open",
  "--warm-up 4 --set feedback=off --trial-frames 20 --ebn0 3.5,6.5,9.5,12.5 --frames 400",
);

/**
 * The Eb/N0 at which the open loop has this BER, less the closed loop's.
 * @param {number} ber
 * @returns {number}
 */
function gainDb(ber) {
  const below = open.findIndex((point) => point.ber < ber);
  const next = below < 0 ? open.length - 1 : Math.max(1, below);
  const [a, b] = [open[next - 1], open[next]];
  return a.ebn0Db + ((b.ebn0Db - a.ebn0Db) * Math.log(ber / a.ber)) / Math.log(b.ber / a.ber) - EBN0_DB;
}

/**
 * Slow fading needs more and shorter trials for as many fades.
 * @param {number} lateFrames
 * @param {number[]} slowKmh
 * @param {number[]} fastKmh
 * @returns {object}
 */
function curve(lateFrames, slowKmh, fastKmh) {
  const delayMs = lateFrames * FRAME_MS;
  const flags =
    `--ebn0 ${EBN0_DB} --warm-up ${4 + lateFrames} --set emulator.feedbackSnr=20 ` +
    `--set emulator.feedbackDelay=${delayMs / 1000} --set predictFrames=${1.5 + lateFrames}`;
  const results = [
    ...sweep(`slow${delayMs}`, `${flags} --trial-frames 5 --frames 500 --vary emulator.speed=${slowKmh}`),
    ...sweep(`fast${delayMs}`, `${flags} --trial-frames 20 --frames 200 --vary emulator.speed=${fastKmh}`),
  ];
  const points = [...slowKmh, ...fastKmh].map((x, n) => {
    const { ber, berHigh, berLow } = results[n];
    return { x, y: gainDb(ber), low: gainDb(berHigh), high: gainDb(berLow) };
  });
  return { label: delayMs === 0 ? "No added delay" : `Reports ${delayMs} ms later`, points };
}

const { svgOf } = await import(new URL("../dist/src/sweep/reproduce/plot.js", import.meta.url).href);
const level = {
  label: "Open loop",
  isFormula: true,
  isBound: true,
  points: [0, 16].map((x) => ({ x, y: 0 })),
};
const svg = svgOf({
  title: "Gain of the closed loop against speed and feedback delay",
  x: { label: "Speed at 915 MHz (km/h)", from: 0, to: 16 },
  y: { label: "Gain over the open loop (dB)", from: -4, to: 10 },
  series: [curve(0, [1, 3], [5, 7, 10, 15]), curve(1, [1], [3, 5, 7, 10]), curve(3, [1], [2, 3, 5]), level],
});
writeFileSync("docs/downlink.svg", svg);
