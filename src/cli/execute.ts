// Runs a plan as a command: signals, log, status line, monitor, summary and exit code.
import type { Logger } from "pino";
import { STANDARD_STREAM, statOf } from "../../hardware/files.js";
import { type RunPlan, radioPortOf } from "../link/plan.js";
import { receiveControlOf } from "../link/radios.js";
import { Run } from "../link/run.js";
import type { Totals } from "../link/totals.js";
import { createWatchMemory } from "../link/watch/memory.js";
import { DEFAULT_MONITOR_ADDRESS, parseMonitorAddress } from "../monitor/address.js";
import type { Monitor } from "../monitor/server.js";
import { checkNothingOverwritten, targetNamesOf } from "./ends.js";
import type { CommonFlags, SetupFlags } from "./flags.js";
import { EXIT_FAILED, printFailure, printResult } from "./output.js";
import { summaryJson, summaryOf } from "./summary.js";
import { outputName, statusText, summaryText } from "./summary-text.js";
import { Terminal } from "./terminal.js";

const STATUS_INTERVAL_MS = 200;
const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** npm passes on a Ctrl-C that its child also gets from the terminal, so one press may arrive twice. */
const SAME_PRESS_MS = 1000;

/** The first signal stops the run cleanly, and a later one ends the process at once. */
function stopOnSignal(run: Run): void {
  let firstMs: number | undefined;
  for (const signal of STOP_SIGNALS)
    process.on(signal, () => {
      firstMs ??= performance.now();
      run.stop();
      if (performance.now() - firstMs < SAME_PRESS_MS) return;
      process.removeAllListeners(signal);
      process.kill(process.pid, signal);
    });
}

async function serveMonitor(run: Run, address: string | true, log: Logger): Promise<Monitor> {
  const { host, port } = address === true ? DEFAULT_MONITOR_ADDRESS : parseMonitorAddress(address);
  const { startMonitor } = await import("../monitor/server.js");
  const { Steering } = await import("../monitor/steering.js");
  const helm = new Steering(run, {
    words: process.argv.slice(2),
    folder: process.cwd(),
    radio: run.plan.tail.kind === "receive" ? receiveControlOf(run.plan) : undefined,
    transmitsOnAir: radioPortOf(run.plan, "transmit") !== undefined,
  });
  const monitor = await startMonitor(run, helm, { host, port, portIsExplicit: address !== true, log });
  log.info(`the monitor is at ${monitor.url}`);
  return monitor;
}

function warnOfUnsentInput({ head }: RunPlan, { sent }: Totals, log: Logger): void {
  if (head.kind !== "transmit" || head.inputs.length !== 1 || sent === undefined) return;
  const [input] = head.inputs;
  const stats = input === STANDARD_STREAM ? undefined : statOf(input);
  if (stats?.isFile() && sent.payloadBytesSent < stats.size)
    log.warn(`the run ended before all of ${input}, which has ${stats.size} bytes, was sent`);
}

/** Returns the plan as it was steered to be in the end, and the totals of the whole run. */
async function carryOut(
  plan: RunPlan,
  flags: CommonFlags,
  warnings: readonly string[],
): Promise<[RunPlan, Totals]> {
  const terminal = new Terminal();
  let log: Logger | undefined;
  let monitor: Monitor | undefined;
  let statusTimer: NodeJS.Timeout | undefined;
  const watch = flags.monitor ? createWatchMemory() : undefined;
  const run = new Run({ ...plan, watch }, ({ level, fields, message }) =>
    log?.[level](fields ?? {}, message),
  );
  try {
    stopOnSignal(run);
    [log] = await Promise.all([terminal.createLogger(flags.logLevel), run.prepare()]);
    if (flags.monitor) monitor = await serveMonitor(run, flags.monitor, log);
    // Programs in a pipeline share one terminal, which is left to the last.
    if (flags.logLevel !== "silent" && !targetNamesOf(plan).includes(STANDARD_STREAM))
      statusTimer = setInterval(() => terminal.showStatus(statusText(run.totals())), STATUS_INTERVAL_MS);
    for (const warning of warnings) log.warn(warning);
    log.debug("the stages are ready");
    const totals = await run.start();
    warnOfUnsentInput(plan, totals, log);
    if (run.plan.setup !== plan.setup || run.plan.channel !== plan.channel)
      log.warn(
        "the run was steered from the monitor: the summary counts all of it, and names the last settings",
      );
    return [run.plan, totals];
  } catch (error) {
    log?.debug((error as Error).stack);
    throw error;
  } finally {
    clearInterval(statusTimer);
    terminal.showStatus("");
    await run.close();
    await monitor?.close();
  }
}

/** `warnings` are logged once the plan has been accepted. */
export async function execute(
  command: string,
  plan: RunPlan,
  flags: CommonFlags & SetupFlags,
  warnings: readonly string[] = [],
): Promise<void> {
  checkNothingOverwritten(plan, flags.config);
  const summary = summaryOf(command, ...(await carryOut(plan, flags, warnings)));
  const incomplete = summary.received?.outputs.filter((output) => !output.complete) ?? [];
  if (incomplete.length > 0) {
    printFailure(`incomplete output: ${incomplete.map(outputName).join(", ")}; the summary lists the gaps`);
    process.exitCode = EXIT_FAILED;
  }
  const { recording } = summary.run;
  if (recording?.failure) {
    printFailure(`incomplete recording: ${recording.failure}`);
    process.exitCode = EXIT_FAILED;
  }
  const stream = targetNamesOf(plan).includes(STANDARD_STREAM) ? process.stderr : process.stdout;
  await printResult(flags.json ? summaryJson(summary) : summaryText(summary), stream);
}
