// Builds dist/ from the kernels, the TypeScript and the page, unless it is up to date.
import { spawnSync } from "node:child_process";
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import "./build-kernels.js";
import { digestOf, filesBelow, root, textOf } from "./tree.js";

const STAMP = "dist/.sources";
const sources = filesBelow(["src", "hardware", "kernels", "web", "bench", "scripts"]);
const digest = digestOf([...sources, "tsconfig.json", "package-lock.json"]);

if (textOf(STAMP) !== digest) {
  console.error("Compiling TypeScript");
  rmSync(join(root, "dist"), { recursive: true, force: true });
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  const { status } = spawnSync(process.execPath, [join(typescript, "bin/tsc")], {
    cwd: root,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
  for (const asset of filesBelow(["web"]).filter((path) => !path.endsWith(".ts")))
    cpSync(join(root, asset), join(root, "dist", asset));
  await import("./bundle.js");
  writeFileSync(join(root, STAMP), digest);
}
