// The driver's process. This thread makes no native call while a stream runs, so that it can always
// stop the radio: when told to, on a signal, when its parent has gone, or when a stream is stuck.
import { Worker } from "node:worker_threads";
import type { RadioLimits } from "../limits.js";
import type { Report, Request } from "../messages.js";
import type { RadioName } from "../name.js";
import type { Pointer } from "../native.js";
import type { StreamSettings } from "../settings.js";
import { findDevices, inspectLibrary, limitsOf, openDevice } from "./device.js";
import { soapy } from "./library.js";
import { Pulse, TICK_MS } from "./pulse.js";
import type { PumpData, PumpReport } from "./pump.js";

/** How long a stop may take before the process kills itself, and how long after a failure. */
const STOP_TICKS = 20;
const FAILED_STOP_TICKS = 5;
const ADVICE = "check its cable and power, or unplug it and plug it in again";

interface RunningPump {
  readonly worker: Worker;
  readonly pulse: Pulse;
  readonly receives: boolean;
  readonly exited: Promise<unknown>;
}

const pumps = new Set<RunningPump>();
let opened: { readonly device: Pointer; readonly limits: RadioLimits } | undefined;
let ticksLeft = Number.POSITIVE_INFINITY;

function report(message: Report, then: () => void = () => {}): void {
  if (process.connected) process.send?.(message, then);
  else then();
}

async function stop(ticks: number): Promise<void> {
  const isFirst = ticksLeft === Number.POSITIVE_INFINITY;
  ticksLeft = Math.min(ticksLeft, ticks);
  if (!isFirst) return;
  for (const { pulse } of pumps) pulse.stop();
  await Promise.all([...pumps].map(({ exited }) => exited));
  if (opened === undefined) process.exit(0);
  // In koffi's own thread, since it may hang too.
  const { unmake } = soapy();
  (unmake as typeof unmake & { async: typeof unmake }).async(opened.device, () => process.exit(0));
}

function fail(failure: string): void {
  report({ kind: "failed", failure });
  void stop(FAILED_STOP_TICKS);
}

function startPump(streams: readonly StreamSettings[]): Promise<number[]> {
  const pulse = new Pulse();
  const workerData = { ...opened, streams, pulse: pulse.buffer } as PumpData;
  const worker = new Worker(new URL("./pump.js", import.meta.url), { workerData });
  const receives = streams.some(({ direction }) => direction === "receive");
  const exited = new Promise((resolve) => worker.on("exit", () => resolve(pumps.delete(pump))));
  const pump: RunningPump = { worker, pulse, receives, exited };
  pumps.add(pump);
  worker.on("error", (error) => fail(error.message));
  return new Promise((resolve) =>
    worker.on("message", (message: PumpReport) => {
      if (message.kind === "ready") resolve(message.blockSizes);
      else if (message.kind === "failed") fail(message.failure);
      else report(message);
    }),
  );
}

async function configure(streams: readonly StreamSettings[]): Promise<number[]> {
  if (!opened?.limits.isFullDuplex) return startPump(streams);
  const blockSizes: number[] = [];
  for (const settings of streams) blockSizes.push(...(await startPump([settings])));
  return blockSizes;
}

function open(name: RadioName): RadioLimits {
  const device = openDevice(name);
  opened = { device, limits: limitsOf(device, name.driver) };
  return opened.limits;
}

async function obey(request: Request): Promise<void> {
  if (request.kind === "stop") return stop(STOP_TICKS);
  const { id, kind, argument } = request;
  const answer = (value: unknown): void => report({ kind: "answer", id, value });
  try {
    if (kind === "inspect") answer(inspectLibrary());
    else if (kind === "find") answer(findDevices(argument as RadioName));
    else if (kind === "open") answer(open(argument as RadioName));
    else if (kind === "configure") answer(await configure(argument as StreamSettings[]));
    else {
      const pump = [...pumps].find(({ receives }) => receives);
      if (pump === undefined) throw new Error("it does not receive");
      pump.worker.postMessage(request);
    }
  } catch (error) {
    report({ kind: "answer", id, failure: (error as Error).message });
  }
}

setInterval(() => {
  report({ kind: "alive" });
  for (const { pulse } of pumps) {
    const fault = pulse.check();
    if (fault !== undefined) fail(`${fault}; ${ADVICE}`);
  }
  // Exiting would wait for the thread that is stuck.
  if (--ticksLeft <= 0)
    report({ kind: "failed", failure: `its driver hangs in closing the radio; ${ADVICE}` }, () =>
      process.kill(process.pid, "SIGKILL"),
    );
}, TICK_MS);

process.on("message", obey);
process.on("uncaughtException", (error) => fail(error.message));
for (const event of ["disconnect", "SIGINT", "SIGTERM", "SIGHUP"]) process.on(event, () => stop(STOP_TICKS));
if (!process.connected) void stop(STOP_TICKS);
