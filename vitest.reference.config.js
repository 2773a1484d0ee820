import { defineConfig } from "vitest/config";
import base from "./vitest.config.js";

export default defineConfig({
  // Each sweep uses all cores.
  test: { ...base.test, include: ["test/reference/**/*.test.ts"], exclude: [], fileParallelism: false },
});
