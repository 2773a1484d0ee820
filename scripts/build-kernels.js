// Compiles each kernels/NAME.ts to WebAssembly and wraps it as the typed module kernels/built/NAME.ts.
// The bytes are embedded, so that loading a kernel needs no file system and no `await`.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { digestOf, filesBelow, root, textOf } from "./tree.js";

// --debug keeps the functions' names for profilers.
const OPTIONS =
  "-O3 --debug --noAssert --runtime stub --enable simd --importMemory --noExportMemory --use abort=";

/**
 * Marks helpers for inlining. V8 does not inline WebAssembly calls, and AssemblyScript's own
 * `@inline` on a function is not TypeScript, so the linter could not read a file that had it.
 * @param {string} path
 * @returns {string | null}
 */
function sourceWithInlining(path) {
  const helper = path.includes("lib/") ? /^(?=(export )?function )/gm : /^(?=function )/gm;
  return textOf(path).replace(helper, "@inline ") || null;
}

/**
 * @param {string} path
 * @returns {Promise<Uint8Array>}
 */
async function compile(path) {
  const { default: asc } = await import("assemblyscript/asc");
  /** @type {Record<string, Uint8Array | string>} */
  const files = {};
  const { error, stderr } = await asc.main([path, "-o", "wasm", "-t", "wat", ...OPTIONS.split(" ")], {
    readFile: sourceWithInlining,
    listFiles: () => [],
    writeFile: (name, contents) => {
      files[name] = contents;
    },
  });
  // All modules share one memory, where their static data would overlap.
  const problem = error
    ? stderr.toString()
    : /^\s*\(data /m.test(String(files.wat)) && "it has static data; pass tables in by address";
  if (problem) {
    console.error(`${path}: ${problem}`);
    process.exit(1);
  }
  return /** @type {Uint8Array} */ (files.wasm);
}

/**
 * The exported functions as the members of a TypeScript interface.
 * @param {string} source
 * @returns {string}
 */
function signatures(source) {
  const members = [...source.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm)].map(
    ([, name, list, type]) => {
      const parameters = [...list.matchAll(/(\w+):/g)].map(([, parameter]) => `${parameter}: number`);
      return `  ${name}(${parameters.join(", ")}): ${type === "void" ? "void" : "number"};`;
    },
  );
  return members.join("\n");
}

const kernels = filesBelow(["kernels"]).filter((path) => /^kernels\/[^/]+\.ts$/.test(path));
mkdirSync(join(root, "kernels/built"), { recursive: true });
for (const built of filesBelow(["kernels/built"]))
  if (!kernels.includes(`kernels/${basename(built)}`)) rmSync(join(root, built));

for (const path of kernels) {
  const target = `kernels/built/${basename(path)}`;
  const digest = digestOf([path, ...filesBelow(["kernels/lib"]), "scripts/build-kernels.js"]);
  const banner = `// Generated from ${path} (${digest})`;
  if (textOf(target).startsWith(banner)) continue;
  console.error(`Compiling ${path}`);
  const name = basename(path, ".ts").replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const base64 = Buffer.from(await compile(path)).toString("base64");
  const module = [
    banner,
    'import { instantiate } from "../host/instantiate.js";',
    `export const ${name}Kernel = instantiate<{\n${signatures(textOf(path))}\n}>("${base64}");\n`,
  ];
  writeFileSync(join(root, target), module.join("\n"));
}
