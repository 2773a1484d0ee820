// A thread of the pool: a batch in, its tally out.
import { parentPort } from "node:worker_threads";
import { InputError } from "../../common/errors.js";
import { loadInheritedPlugins } from "../../plugins/load.js";
import { checkPlugin } from "../point.js";
import type { Tally } from "../tally.js";
import type { Batch } from "./batch.js";
import { IdealTrials } from "./ideal.js";

export type Reply = { readonly tally: Tally } | { readonly failure: string; readonly isBadInput: boolean };

const ideal = new IdealTrials();

async function run(batch: Batch): Promise<Tally> {
  checkPlugin(batch.point);
  if (batch.point.air === undefined) return ideal.run(batch);
  ideal.release();
  const { runWaveformTrials } = await import("./waveform.js");
  return runWaveformTrials(batch, batch.point.air);
}

await loadInheritedPlugins();
parentPort?.on("message", async (batch: Batch) => {
  const reply = await run(batch).then(
    (tally): Reply => ({ tally }),
    (error: Error): Reply => ({ failure: error.message, isBadInput: error instanceof InputError }),
  );
  parentPort?.postMessage(reply);
});
