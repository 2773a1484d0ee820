// Loads plug-ins. Only a caller's own words name one: no recording, config or result file does.
import { createHash } from "node:crypto";
import { readFileSync, realpathSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";
import { getEnvironmentData, setEnvironmentData } from "node:worker_threads";
import { attempt, checkReadable } from "../../hardware/files.js";
import { InputError } from "../common/errors.js";
import { quote } from "../common/settings.js";
import { SCHEMES } from "../schemes/registry.js";

/** Node hands what lies under this key to every thread that starts later. */
const INHERITED = "chipweave.plugins";

interface LoadedPlugin {
  readonly path: string;
  readonly sha256: string;
}

const loaded: LoadedPlugin[] = [];
let lastLoad: Promise<unknown> = Promise.resolve();

async function load(name: string, expectedSha256?: string): Promise<void> {
  if (!checkReadable(name).isFile()) throw new InputError(`the plug-in ${name} is not an ordinary file`);
  const path = realpathSync(name);
  if (loaded.some((plugin) => plugin.path === path)) return;
  const source = attempt(`read ${name}`, () => readFileSync(path));
  const sha256 = createHash("sha256").update(source).digest("hex");
  if (sha256 !== (expectedSha256 ?? sha256))
    throw new InputError(`the plug-in ${name} has changed since it was loaded; start again`);
  const { toolkitFor } = await import("./toolkit.js");
  const schemesBefore = SCHEMES.length;
  try {
    const { default: plugin } = await import(`${pathToFileURL(path).href}?${sha256}`);
    if (typeof plugin !== "function")
      throw new Error("its default export must be a function that takes the toolkit");
    await plugin(toolkitFor(sha256));
    if (SCHEMES.length === schemesBefore) throw new Error("it calls neither addScheme nor addDetector");
  } catch (error) {
    throw new InputError(`cannot load ${name}: ${Object(error).message ?? quote(error)}`, { cause: error });
  }
  loaded.push({ path, sha256 });
  setEnvironmentData(INHERITED, loaded);
}

/**
 * Runs a plug-in's file, which adds its schemes and profiles to this process and to the threads of later
 * links and sweeps. A path is taken from the working folder. A file that is loaded already is passed over.
 */
export function loadPlugin(file: string | URL): Promise<void> {
  // One at a time, so that every thread loads them in the same order.
  const result = lastLoad.then(() => load(file instanceof URL ? fileURLToPath(file) : file));
  lastLoad = result.catch(() => {});
  return result;
}

/** For a worker thread, before its first task. */
export async function loadInheritedPlugins(): Promise<void> {
  const inherited = (getEnvironmentData(INHERITED) ?? []) as readonly LoadedPlugin[];
  for (const { path, sha256 } of inherited) await load(path, sha256);
}

/** The flags that give another process the same plug-ins. */
export function pluginFlags(): string[] {
  return loaded.flatMap(({ path }) => ["--plugin", path]);
}
