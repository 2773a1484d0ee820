// What the build scripts share. It imports no package, since it also runs before any is installed.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Every file below these folders, as sorted paths from the project's root with forward slashes.
 * @param {string[]} folders
 * @returns {string[]}
 */
export function filesBelow(folders) {
  return folders
    .filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) =>
      readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) =>
        entry.isDirectory() ? filesBelow([`${folder}/${entry.name}`]) : [`${folder}/${entry.name}`],
      ),
    )
    .sort();
}

/**
 * A file's text, or "" if there is no such file.
 * @param {string} path from the project's root
 * @returns {string}
 */
export function textOf(path) {
  return existsSync(join(root, path)) ? readFileSync(join(root, path), "utf8") : "";
}

/**
 * A digest of these files' names and contents.
 * @param {string[]} paths
 * @returns {string}
 */
export function digestOf(paths) {
  const hash = createHash("sha256");
  for (const path of paths) hash.update(`${path}\0${textOf(path)}\0`);
  return hash.digest("hex");
}
