// Installs the package outside the checkout, as a user would, and tries the command, the threads, the
// kernels, the page, a plug-in and the types. From `npm pack`'s tarball, or with --git from the last commit.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { root, textOf } from "./tree.js";

const folder = mkdtempSync(join(tmpdir(), "chipweave install-"));
const installed = join(folder, "node_modules/chipweave");

/**
 * Runs a script in Node, and returns its output.
 * @param {string[]} words
 * @param {string} cwd
 * @returns {string}
 */
function node(words, cwd = folder) {
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { cwd, encoding: "utf8" });
  assert.equal(status, 0, `${words.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

/**
 * The npm that started this script, which needs no shell on any system.
 * @param {string[]} words
 * @param {string} [cwd]
 * @returns {string}
 */
function npm(words, cwd) {
  assert.ok(process.env.npm_execpath, "start this with: npm run test:install");
  return node([process.env.npm_execpath, ...words], cwd);
}

/** @returns {void} */
function install() {
  const fromGit = process.argv.includes("--git");
  if (!fromGit) npm(["pack", "--pack-destination", folder], root);
  const source = fromGit ? `git+${pathToFileURL(root)}` : join(folder, readdirSync(folder)[0]);
  const nodeTypes = `@types/node@${JSON.parse(textOf("package.json")).devDependencies["@types/node"]}`;
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  npm(["install", "--prefer-offline", "--no-audit", "--no-fund", source, nodeTypes]);
}

/** @returns {Promise<void>} */
async function checkPage() {
  const words = [join(installed, "bin/chipweave.js"), "link", "--profile", "narrow", "--monitor", "0"];
  const link = spawn(process.execPath, words, { cwd: folder, stdio: ["ignore", "ignore", "pipe"] });
  const closed = once(link, "close");
  try {
    let log = "";
    const url = await new Promise((resolve, reject) => {
      link.stderr.on("data", (chunk) => {
        log += chunk;
        const [found] = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(log) ?? [];
        if (found) resolve(`${found}/`);
      });
      closed.then(() => reject(new Error(`link ended without a monitor:\n${log}`)));
    });
    // Follows the page to its styles and scripts, and those to all that they import.
    const urls = new Set([url]);
    for (const each of urls) {
      const response = await fetch(each);
      assert.equal(response.status, 200, each);
      const named = /(?:src=|href=|from |"uplot": ?)"([^"\s:#]+\.(?:js|css|svg))"/g;
      for (const [, path] of (await response.text()).matchAll(named)) urls.add(new URL(path, each).href);
    }
    assert.ok(urls.size > 10, `the page loads only ${[...urls]}`);
  } finally {
    link.kill();
    await closed;
  }
}

try {
  install();
  cpSync(join(installed, "examples"), folder, { recursive: true });
  cpSync(join(root, "test/install/consumer.ts"), join(folder, "consumer.ts"));

  const link = "link --plugin my-detector.js --profile linear --frames 4 --fast --no-monitor --json";
  assert.equal(JSON.parse(npm(["exec", "--no", "--", "chipweave", ...link.split(" ")])).packetsOk, 4);
  await checkPage();
  const options = "--ignoreConfig --strict --module nodenext --target es2022 --types node";
  node([join(root, "node_modules/typescript/bin/tsc"), ...options.split(" "), "consumer.ts"]);
  assert.equal(node(["consumer.js"]).trim(), "4 packets, 2 points, 16 bins");
  console.log("The installed command, threads, kernels, plug-ins, page and types work.");
} finally {
  rmSync(folder, { recursive: true, force: true });
}
