import { setImmediate } from "node:timers/promises";
import type { SampleSource } from "../../../hardware/stream.js";
import { formatQuantity } from "../../common/quantity.js";
import type { Arena } from "../../dsp/arena.js";
import type { Air } from "../../link/plan.js";
import { createReceiver } from "../../rx/create.js";
import type { Receiver } from "../../rx/receiver.js";
import type { Finding } from "./finding.js";
import { LevelMeter } from "./levels.js";

const BLOCK_SAMPLES = 16_384;
/** Beyond this share of the search range, a little drift would lose the signal. */
const SAFE_OFFSET_SHARE = 0.75;

function offsetFinding({ counters, estimates }: Receiver, { setup }: Air): Finding {
  const { framesDetected } = counters;
  const { cfoHz, clockPpm, snrDb } = estimates;
  if (framesDetected === 0)
    return {
      check: "offset",
      text: `not measured: no frame of ${setup.profile} was found`,
      advice:
        "start a transmitter with the same --profile, --set and --freq; " +
        "above 1.5 GHz two crystals may differ by more than maxCfoHz, so raise that",
      values: { framesDetected },
    };
  const isNearEdge = Math.abs(cfoHz) > SAFE_OFFSET_SHARE * Number(setup.parameters.maxCfoHz);
  const clock = Number.isFinite(clockPpm) ? `, clock ${Number(clockPpm.toFixed(1))} ppm` : "";
  const hz = Math.round(cfoHz);
  return {
    check: "offset",
    text: `carrier ${formatQuantity(hz, "Hz")}${clock}, from ${framesDetected} frames at ${snrDb.toFixed(1)} dB SNR`,
    advice: isNearEdge
      ? `add ${hz} Hz to the receiver's --freq, raise maxCfoHz, or share a clock`
      : undefined,
    values: { cfoHz, clockPpm, snrDb, framesDetected },
  };
}

/** `air` is the setup to look for, or why none can be. */
export async function checkSignal(
  arena: Arena,
  source: SampleSource,
  maxSamples: number,
  air: Air | string,
): Promise<Finding[]> {
  const channels = Array.from({ length: source.info.channels }, () => arena.iq(BLOCK_SAMPLES));
  const meters = channels.map(() => new LevelMeter());
  const receiver =
    typeof air === "string" ? undefined : createReceiver(arena, { ...air, station: stationOf(air) });
  for (let samples = 0, count = 1; samples < maxSamples && count > 0; samples += count) {
    // A radio's failure is learnt through this thread's event loop.
    while (source.wait?.() === false) await setImmediate();
    count = source.read(channels, Math.min(BLOCK_SAMPLES, maxSamples - samples));
    for (const [index, meter] of meters.entries()) meter.add(channels[index], count);
    receiver?.write(channels, count);
  }
  receiver?.end();
  const levels = meters.flatMap((meter, channel) =>
    meter.findings().map((finding) => ({
      ...finding,
      text: meters.length > 1 ? `channel ${channel}: ${finding.text}` : finding.text,
      values: { channel, ...finding.values },
    })),
  );
  const remarks = source.warnings.map((text) => ({ check: "input", text }));
  const offset = receiver
    ? offsetFinding(receiver, air as Air)
    : { check: "offset", text: `not measured: ${air}` };
  return [...remarks, ...levels, offset];
}

function stationOf({ layout, terminal }: Air): number | undefined {
  return layout.terminalsAre === "listeners" ? terminal : undefined;
}
