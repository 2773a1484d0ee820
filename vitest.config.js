import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** The radios' files are short but slow. Left to the end, as short files are, they would run alone. */
class RadiosFirst extends BaseSequencer {
  /** @type {BaseSequencer["sort"]} */
  async sort(files) {
    const isRadio = (file) => Number(file.moduleId.includes("/soapy/"));
    return (await super.sort(files)).sort((a, b) => isRadio(b) - isRadio(a));
  }
}

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/reference/**"],
    maxWorkers: "100%",
    sequence: { sequencer: RadiosFirst },
    setupFiles: ["test/support/seed.ts"],
    // Node loads what is built already, which saves transforming it for each test file.
    server: { deps: { external: [/\/dist\//] } },
    // Only a guard against hangs: no test measures time.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
