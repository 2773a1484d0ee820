// --record: what the receiver hears, as a SigMF recording.
import type { Command } from "commander";
import { checkTarget, filesOf } from "../../hardware/open.js";
import { recordingPaths } from "../../hardware/sigmf/recording.js";
import { SAMPLE_FORMATS, type SampleFormat } from "../../hardware/stream.js";
import { InputError } from "../common/errors.js";
import type { RunPlan } from "../link/plan.js";
import { createRecordPlan } from "../link/record/buffer.js";
import type { RecordingTotals } from "../link/record/writer.js";
import { choiceOption, type RadioFlags } from "./flags.js";

export interface RecordFlags {
  readonly record?: string;
  readonly recordFormat?: SampleFormat;
}

export function addRecordFlags(command: Command): void {
  command
    .optionsGroup("Recording:")
    .option("--record <name>", "save what is received as NAME.sigmf-meta and -data, with its frames marked")
    .addOption(choiceOption("--record-format <format>", "its sample format", SAMPLE_FORMATS));
}

export function withRecording(plan: RunPlan, flags: RecordFlags & RadioFlags): RunPlan {
  const { record: name, recordFormat: format = "cf32" } = flags;
  if (name === undefined) {
    if (flags.recordFormat !== undefined) throw new InputError("--record-format needs --record");
    return plan;
  }
  const { meta: metaPath, data: dataPath } = recordingPaths(name);
  if (!filesOf(name, "target").includes(metaPath))
    throw new InputError(`--record writes a SigMF recording: give x.sigmf-meta or its stem, not ${name}`);
  const { head, layout, paced, sampleRateHz, setup, terminal } = plan;
  const info = {
    channels: layout.listeners.reduce((sum, { antennas }) => sum + antennas, 0),
    sampleRateHz,
    frequencyHz: flags.freq ?? (head.kind === "samples" ? head.info.frequencyHz : undefined),
    setup: { ...setup, terminal },
  };
  checkTarget(name, { format }, info);
  const record = createRecordPlan({
    metaPath,
    dataPath,
    format,
    info,
    frameSamples: Math.round(layout.frameSeconds * sampleRateHz),
    bandwidthHz: layout.bandwidthHz,
    isLive: paced || (head.kind === "samples" && head.isPipe),
  });
  return { ...plan, record };
}

export function recordingRows(recording: RecordingTotals | undefined): [string, string][] {
  if (recording === undefined) return [];
  const { path, samples, samplesLost, gaps, annotations, clippedValues } = recording;
  const parts = [
    `${path}: ${samples} samples, ${annotations} frames marked`,
    gaps > 0 ? `${gaps} gap(s), ${samplesLost} samples not written` : [],
    clippedValues > 0 ? `${clippedValues} values clipped` : [],
  ];
  return [["Recorded", parts.flat().join(", ")]];
}
