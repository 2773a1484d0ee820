// Bundles the command and its threads from dist/ into dist/bundle/. Node takes about a millisecond for each
// module that it loads, in every thread, which was most of a command's start-up. The library stays unbundled.
import { copyFileSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { build } from "esbuild";
import { root, textOf } from "./tree.js";

const DIST = join(root, "dist");
const BUNDLE = join(DIST, "bundle");
/** Every file that starts a process or a thread. */
const ENTRIES = {
  cli: "src/cli/main.js",
  stage: "src/link/threads/worker.js",
  recorder: "src/link/record/worker.js",
  trials: "src/sweep/trials/worker.js",
  driver: "hardware/soapy/driver/main.js",
  pump: "hardware/soapy/driver/pump.js",
};
/** The one package that every thread needs. Of its hundred modules, most are translations. */
const INLINED = "zod";
const FILE_URL = /new URL\("(\.[^"]+\.js)", import\.meta\.url\)|import\.meta\.url/g;

/**
 * An entry's URL becomes that of its bundle, and `import.meta.url` remains that of the unbundled module.
 * @param {string} path
 * @returns {string}
 */
function relocated(path) {
  const ownUrl = `new URL("${relative(BUNDLE, path).replaceAll(sep, "/")}", import.meta.url)`;
  return readFileSync(path, "utf8").replace(FILE_URL, (_, target) => {
    if (target === undefined) return ownUrl;
    const file = resolve(dirname(path), target);
    const [name] = Object.entries(ENTRIES).find(([, entry]) => join(DIST, entry) === file) ?? [];
    return name ? `new URL("./${name}.js", import.meta.url)` : `new URL("${target}", ${ownUrl})`;
  });
}

const { dependencies, optionalDependencies } = JSON.parse(textOf("package.json"));
await build({
  absWorkingDir: DIST,
  entryPoints: ENTRIES,
  outdir: BUNDLE,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => name !== INLINED),
  plugins: [
    {
      name: "relocate",
      setup: ({ onLoad }) => onLoad({ filter: /\.js$/ }, ({ path }) => ({ contents: relocated(path) })),
    },
  ],
});
copyFileSync(join(root, "node_modules", INLINED, "LICENSE"), join(BUNDLE, `${INLINED}.LICENSE`));
