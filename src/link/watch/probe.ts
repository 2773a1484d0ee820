import type { Arena, Iq } from "../../dsp/arena.js";
import type { FrameReport, Receiver } from "../../rx/receiver.js";
import type { Air } from "../plan.js";
import type { IterationProbe, PacketProbe } from "../snapshot.js";
import { traceOf } from "../stages/stage.js";
import { type WatchMemory, Wishes } from "./memory.js";
import { TruthReader } from "./truth.js";

const MAX_SYMBOLS = 1024;
/** Beyond this many, an iteration takes the place of the one before it. */
const MAX_ITERATIONS = 16;

/**
 * The RMS distance of BPSK or QPSK symbols from their nearest points, over the points' RMS. The points
 * lie at ±a on each rail in use, and a = mean|x| fits them best: EVM² = mean(x²)/a² − 1.
 */
export function evmOf({ re, im }: Iq, count: number): number {
  let reSum = 0;
  let imSum = 0;
  let energy = 0;
  for (let n = 0; n < count; n++) {
    reSum += Math.abs(re[n]);
    imSum += Math.abs(im[n]);
    energy += re[n] * re[n] + im[n] * im[n];
  }
  const values = imSum === 0 ? count : 2 * count;
  return Math.sqrt(Math.max(0, (energy * values) / (reSum + imSum) ** 2 - 1));
}

/** Follows one listener through every iteration of one frame an update, while somebody watches. */
export class FrameProbe {
  private readonly wishes: Wishes;
  private readonly truth: TruthReader;
  private readonly values: Iq;
  /** From a frame's start to the instant that its impulse response stands for. */
  private readonly responseLagSamples: number;
  private readonly iterations = new Map<number, IterationProbe[]>();
  private startSample = Number.NaN;
  private packets: PacketProbe[] | undefined;

  constructor(arena: Arena, memory: WatchMemory, { layout, sampleRateHz, setup }: Air) {
    this.wishes = new Wishes(memory);
    this.truth = new TruthReader(memory);
    this.values = arena.iq(MAX_SYMBOLS);
    // The other waveforms sound the channel at the head of a frame.
    const share = setup.waveform === "single-carrier" ? 0.5 : 0.1;
    this.responseLagSamples = share * layout.frameSeconds * sampleRateHz;
  }

  get isArmed(): boolean {
    return this.packets === undefined && this.wishes.isWatched;
  }

  onCheck({ probes }: Receiver, slot: number, iteration: number, frame: Readonly<FrameReport>): void {
    if (!this.isArmed) return;
    if (frame.startSample !== this.startSample) this.iterations.clear();
    this.startSample = frame.startSample;
    const count = probes.readSymbols(slot, this.values);
    const evm = evmOf(this.values, count);
    if (!Number.isFinite(evm)) return;
    const symbols = this.wishes.has(slot) ? traceOf(this.values, count) : undefined;
    const earlier = this.iterations.get(slot)?.slice(0, MAX_ITERATIONS - 1) ?? [];
    this.iterations.set(slot, [...earlier, { iteration, evm, symbols }]);
  }

  onFrame({ probes }: Receiver, frame: Readonly<FrameReport>): void {
    if (!this.isArmed || frame.startSample !== this.startSample) return;
    this.packets = [...this.iterations].map(([slot, iterations]) => {
      const packet = { slot, iterations, isOk: frame.packetOk[slot] === 1 };
      if (!this.wishes.has(slot)) return packet;
      const taps = traceOf(this.values, probes.readImpulseResponse(this.values, slot));
      const truePaths = this.truth.pathsAt(slot, frame.startSample + this.responseLagSamples);
      return { ...packet, channel: { taps, mainTap: probes.mainTap, truePaths } };
    });
    this.iterations.clear();
  }

  /** Hands over the frame that it has followed, if any, and waits for the next. */
  take(): PacketProbe[] {
    const { packets = [] } = this;
    this.packets = undefined;
    return packets;
  }
}
