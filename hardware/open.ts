// From the name of a source or target to its samples (docs/recordings.md). Faults are InputErrors.
import { InputError } from "../src/common/errors.js";
import type { Arena } from "../src/dsp/arena.js";
import { MAX_CHANNELS } from "./codec.js";
import type { Endpoint, OpenOptions } from "./endpoint.js";
import { STANDARD_STREAM, statOf } from "./files.js";
import { hasRawExtension, RawEndpoint } from "./raw.js";
import { ARCHIVE_NAME, ArchiveEndpoint } from "./sigmf/archive.js";
import { recordingPaths, SIGMF_SUFFIX, SigmfEndpoint } from "./sigmf/recording.js";
import { isRadioName } from "./soapy/name.js";
import { SAMPLE_FORMATS, type SampleSink, type SampleSource, type StreamInfo } from "./stream.js";
import { WAV_NAME, WavEndpoint } from "./wav/endpoint.js";

export type { OpenOptions };

type Role = "source" | "target";

const VALID_NAMES = `use a SigMF recording (x.sigmf-meta), a WAV file, a raw file (.${SAMPLE_FORMATS.join(", .")}) or - for a pipe`;

/** Names that would otherwise pass for a raw file or a stem. */
const UNSUPPORTED: readonly (readonly [RegExp, string])[] = [
  [/^(udp|tcp|https?):/i, "network streams of samples"],
  [/\.sigmf-collection$/i, "SigMF collections"],
  [/\.(gz|xz|zip|bz2|zst|tar)$/i, "compressed files, and archives other than .sigmf,"],
];

function checkChannels(count: number): void {
  if (!Number.isInteger(count) || count < 1 || count > MAX_CHANNELS)
    throw new InputError(`a stream has 1 to ${MAX_CHANNELS} channels, got ${count}`);
}

function isRecording(name: string, role: Role, { format }: OpenOptions): boolean {
  const { meta, data } = recordingPaths(name, role);
  const hasMetadata = statOf(meta) !== undefined;
  if (SIGMF_SUFFIX.test(name))
    return role === "target" || hasMetadata || name === meta || format === undefined;
  const stats = statOf(name);
  const isStream = stats !== undefined && !stats.isFile() && !stats.isDirectory();
  if (isStream || /^\/(dev|proc\/\w+)\/fd\//.test(name)) return false;
  // A folder goes the raw way, which refuses it by its own name.
  if (role === "target") return !hasRawExtension(name) && !stats?.isDirectory();
  if (stats === undefined) return hasMetadata || statOf(data) !== undefined;
  return hasMetadata && !hasRawExtension(name);
}

function endpointOf(name: string, role: Role, options: OpenOptions): Endpoint {
  if (options.format !== undefined && !SAMPLE_FORMATS.includes(options.format))
    throw new InputError(`unknown sample format "${options.format}"; valid: ${SAMPLE_FORMATS.join(", ")}`);
  checkChannels(options.channels ?? 1);
  if (isRadioName(name))
    throw new InputError(`${name} is a radio, which cannot be used here; ${VALID_NAMES}`);
  if (name === "") throw new InputError(`the ${role} has no name: ${VALID_NAMES}`);
  if (name.endsWith("/")) throw new InputError(`${name} names a folder: ${VALID_NAMES}`);
  if (name === STANDARD_STREAM || name === (role === "source" ? "/dev/stdin" : "/dev/stdout"))
    return new RawEndpoint(STANDARD_STREAM, options);
  const unsupported = UNSUPPORTED.find(([pattern]) => pattern.test(name));
  if (unsupported) throw new InputError(`${name}: ${unsupported[1]} are not supported; ${VALID_NAMES}`);
  if (ARCHIVE_NAME.test(name)) return new ArchiveEndpoint(name);
  if (WAV_NAME.test(name)) return new WavEndpoint(name, options);
  return isRecording(name, role, options) ? new SigmfEndpoint(name, options) : new RawEndpoint(name, options);
}

function checkedTarget(name: string, options: OpenOptions, info: StreamInfo): Endpoint {
  const endpoint = endpointOf(name, "target", options);
  checkChannels(info.channels);
  endpoint.checkTarget(info);
  return endpoint;
}

/** Validates a source. It neither opens a pipe nor takes samples from one. */
export function describeSource(name: string, options: OpenOptions = {}): StreamInfo {
  return endpointOf(name, "source", options).describe();
}

/** On a FIFO it waits for a writer. */
export function openSource(arena: Arena, name: string, options: OpenOptions = {}): SampleSource {
  return endpointOf(name, "source", options).openSource(arena);
}

/** Validates a target, and touches nothing. */
export function checkTarget(name: string, options: OpenOptions, info: StreamInfo): void {
  checkedTarget(name, options, info);
}

/** Replaces what the target held. On a FIFO it waits for a reader. */
export function openSink(arena: Arena, name: string, options: OpenOptions, info: StreamInfo): SampleSink {
  return checkedTarget(name, options, info).openSink(arena, info);
}

/** The paths behind a name, so that a caller can keep a target off its own input. `-` has none. */
export function filesOf(name: string, role: Role): string[] {
  return endpointOf(name, role, {}).files(role);
}
