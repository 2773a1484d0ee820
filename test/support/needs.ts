import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";
import type { TestContext } from "vitest";

/** The full path of the first of these programs that is on PATH. */
export function findProgram(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

/** Skips a test whose system package is missing; under CI, where all are installed, fails it. */
export function needs(context: TestContext, what: string, present: unknown): void {
  if (present) return;
  if (process.env.CI) throw new Error(`${what} is missing, and CI is set`);
  context.skip(`needs ${what}`);
}
