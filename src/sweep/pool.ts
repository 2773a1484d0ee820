import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { InputError } from "../common/errors.js";
import type { Tally } from "./tally.js";
import type { Batch } from "./trials/batch.js";
import type { Reply } from "./trials/worker.js";

const MAX_THREADS = 1024;

/** Threads that run trials. They start when first needed, and an idle one does not keep the process alive. */
export class SweepPool {
  readonly threads: number;
  private readonly idle: Worker[] = [];

  constructor(threads = availableParallelism()) {
    if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS)
      throw new InputError(`threads must be a whole number from 1 to ${MAX_THREADS}, got ${threads}`);
    this.threads = threads;
  }

  /** Callers keep to `threads` batches at a time. An abort ends the batch's thread. */
  async run(batch: Batch, signal: AbortSignal): Promise<Tally> {
    const worker = this.idle.pop() ?? new Worker(new URL("./trials/worker.js", import.meta.url));
    worker.ref();
    worker.postMessage(batch);
    let reply: Reply;
    try {
      [reply] = await once(worker, "message", { signal });
    } catch (error) {
      await worker.terminate();
      throw error;
    }
    worker.unref();
    this.idle.push(worker);
    if ("tally" in reply) return reply.tally;
    throw reply.isBadInput ? new InputError(reply.failure) : new Error(reply.failure);
  }

  async close(): Promise<void> {
    await Promise.all(this.idle.splice(0).map((worker) => worker.terminate()));
  }
}
