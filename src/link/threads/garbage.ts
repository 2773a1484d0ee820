import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/**
 * Collects all that loading and set-up have left behind. Otherwise V8 does so in the first seconds of
 * streaming, with a pause of several blocks.
 */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc()");
}
