import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/reference/**"],
    setupFiles: ["test/support/seed.ts"],
    // Only a guard against hangs: no test measures time.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
