import type { RunDescription, Snapshot, SnapshotFeed, Trace } from "../../src/link/snapshot.js";

export const quietLog = { info() {}, warn() {}, debug() {} };

export function traceOf(length: number, point: (n: number) => number[]): Trace {
  const points = Array.from({ length }, (_, n) => point(n));
  return { re: Float32Array.from(points, ([re]) => re), im: Float32Array.from(points, ([, im]) => im) };
}

/** 960 kHz at 7.68 Msps, with a power of 1/4. */
const TONE = traceOf(4096, (n) => [Math.cos((Math.PI * n) / 4) / 2, Math.sin((Math.PI * n) / 4) / 2]);
const QPSK = traceOf(480, (n) => [n & 1 ? 0.7 : -0.7, n & 2 ? 0.7 : -0.7]);
const TWO_PATHS = traceOf(32, (n) => [n === 4 ? 1 : 0, n === 5 ? 0.5 : 0]);

export function packetsOf(symbols = QPSK, channel = { taps: TWO_PATHS, mainTap: 4 }) {
  return [{ slot: 0, isOk: true, iterations: [{ iteration: 1, evm: 0.125, symbols }], channel }];
}

/** Offers nothing. */
export const idleHelm = {
  state: () => ({ controls: [], commandLine: "chipweave link", canSave: false }),
  set: () => Promise.reject(new Error("nothing can be changed")),
  save: () => Promise.reject(new Error("nothing can be saved")),
  watch() {},
};

/** A steady link, 50 ms a step: 25 frames of 10 packets, of which 1 % fail, and 2.4 Mbit/s of payload. */
export class MockFeed implements SnapshotFeed {
  readonly description: RunDescription;
  readonly listeners = new Set<(snapshot: Snapshot) => void>();
  private steps = 0;

  constructor(description: Partial<RunDescription> = {}) {
    this.description = {
      command: "link",
      setup: { profile: "hsdpa", scheme: "ci-dscdma", waveform: "single-carrier", parameters: {} },
      sampleRateHz: 7.68e6,
      chipRateHz: 3.84e6,
      packetsPerFrame: 10,
      slots: [{ user: 0, infoBits: 4800 }],
      hasEmulator: true,
      hasFeedback: false,
      source: "veha, 120 km/h, 20 dB",
      ...description,
    };
  }

  subscribe(listener: (snapshot: Snapshot) => void) {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  step(changes: Partial<Snapshot> = {}): Snapshot {
    const n = ++this.steps;
    const snapshot = {
      seconds: n / 20,
      locked: true,
      snrDb: 19.5,
      cfoHz: -61e3,
      clockPpm: 33,
      framesSent: 25 * n,
      framesDetected: 25 * n,
      framesMissed: 0,
      packetsOk: 247.5 * n,
      packetsFailed: 2.5 * n,
      bits: 120_000 * n,
      bitErrors: 24 * n,
      payloadBytes: 15_000 * n,
      iterations: 30 * n,
      overruns: 0,
      stages: [
        { name: "transmitter", load: 0.15, ringFill: 0, overruns: 0 },
        { name: "receiver", load: 0.62, ringFill: 0.25, overruns: 0 },
      ],
      samples: TONE,
      packets: packetsOf(),
      acquisition: { metric: 100, threshold: 10, preambles: 1 },
      ...changes,
    };
    for (const listener of this.listeners) listener(snapshot);
    return snapshot;
  }
}
