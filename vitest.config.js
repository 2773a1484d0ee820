import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/reference/**"],
    // Many tests wait for a child process or for a stand-in radio.
    maxWorkers: availableParallelism() + 1,
    setupFiles: ["test/support/seed.ts"],
    // Only a guard against hangs: no test measures time.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
