// Checks that imports point down the layout (docs/architecture.md), and that the signal path
// stays free of Node, so that it also loads in a browser.
import { builtinModules } from "node:module";
import { posix } from "node:path";
import { filesBelow, textOf } from "./tree.js";

/** Top to bottom. Folders that share a row may not import each other. */
const LAYERS = [
  ["src/api"],
  ["src/cli"],
  ["web"],
  ["src/monitor"],
  ["src/sweep"],
  ["src/link"],
  ["src/plugins"],
  ["hardware"],
  ["src/tx", "src/rx", "src/channel"],
  ["src/frame"],
  ["src/schemes"],
  ["src/plain"],
  ["src/fec"],
  ["src/dsp"],
  ["src/common"],
  ["kernels"],
];
const FIRST_PORTABLE_ROW = LAYERS.findIndex((row) => row.includes("src/tx"));

/**
 * @param {string} path
 * @returns {{ folder: string | undefined, row: number }}
 */
function placeOf(path) {
  const folder = LAYERS.flat().find((candidate) => path.startsWith(`${candidate}/`));
  return { folder, row: LAYERS.findIndex((row) => folder !== undefined && row.includes(folder)) };
}

/**
 * @param {string} path the importing file
 * @param {string} specifier
 * @returns {string | undefined}
 */
function faultOf(path, specifier) {
  const from = placeOf(path);
  if (!specifier.startsWith(".")) {
    const isNode = specifier.startsWith("node:") || builtinModules.includes(specifier);
    return isNode && from.row >= FIRST_PORTABLE_ROW ? "the signal path may not import Node" : undefined;
  }
  const to = placeOf(posix.join(posix.dirname(path), specifier));
  // A file at the top of src/ has no row: it is an entry point, above them all.
  const isEntry = posix.dirname(path) === "src";
  if (from.row < 0 && !isEntry) return "its folder is not in the layout";
  return to.folder === from.folder || to.row > from.row ? undefined : "imports must point down the layout";
}

const sources = filesBelow(["src", "hardware", "web", "kernels"]).filter((path) => path.endsWith(".ts"));
for (const path of sources) {
  for (const [, specifier] of textOf(path).matchAll(/\b(?:from |import |import\()"([^"\s]+)"/g)) {
    const fault = faultOf(path, specifier);
    if (fault === undefined) continue;
    console.error(`${path} imports ${specifier}: ${fault}`);
    process.exitCode = 1;
  }
}
if (!process.exitCode) console.log(`Imports of ${sources.length} files point down the layout.`);
