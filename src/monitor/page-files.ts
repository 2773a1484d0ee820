import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { posix } from "node:path";

export interface PageFile {
  readonly contentType: string;
  readonly body: Buffer;
}

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
};
/** The page's links to its own files, and a module's imports. */
const REFERENCE = /\b(?:src|href)="([^":#]+)"|^(?:import |(?:import|export) [^";]* from )"(\.[^"]+)"/gm;
const VENDOR = "/vendor/";

function locate(path: string): URL | string {
  if (path.startsWith(VENDOR)) return createRequire(import.meta.url).resolve(path.slice(VENDOR.length));
  return new URL(`../..${path === "/" ? "/web/index.html" : path}`, import.meta.url);
}

/**
 * Reads the page and all that it refers to, by URL path. Requests are answered from this map alone,
 * so no path from a request ever reaches the file system.
 */
export function loadPageFiles(): ReadonlyMap<string, PageFile> {
  const files = new Map<string, PageFile>();
  const paths = new Set(["/"]);
  for (const path of paths) {
    const body = readFileSync(locate(path));
    files.set(path, { contentType: CONTENT_TYPES[posix.extname(path) || ".html"], body });
    if (path.startsWith(VENDOR)) continue;
    for (const [, link, specifier] of body.toString().matchAll(REFERENCE))
      paths.add(posix.resolve(posix.dirname(path), link ?? specifier));
  }
  return files;
}
