#!/usr/bin/env node
import { existsSync } from "node:fs";

const main = new URL("../dist/bundle/cli.js", import.meta.url);
if (existsSync(main)) {
  await import(main.href);
} else {
  console.error("chipweave: not built yet; run `npm ci && npm run build`");
  process.exitCode = 1;
}
