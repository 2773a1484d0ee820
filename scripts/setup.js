// Installs the packages if any is missing or has another version than the lock file's, then builds.
import { spawnSync } from "node:child_process";
import { root, textOf } from "./tree.js";

const { packages } = JSON.parse(textOf("package-lock.json"));
const installed = Object.keys({ ...packages[""].dependencies, ...packages[""].devDependencies })
  .map((name) => `node_modules/${name}`)
  .every(
    (folder) => JSON.parse(textOf(`${folder}/package.json`) || "{}").version === packages[folder].version,
  );

if (!installed) {
  console.error("Installing packages");
  // Standard output is kept for the results of the command that follows.
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts", {
    cwd: root,
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}
await import("./build.js");
