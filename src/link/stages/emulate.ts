import { Emulator } from "../../channel/emulator.js";
import { BurstEraser, reversed } from "../../channel/reverse.js";
import type { EmulatorSettings } from "../../channel/settings.js";
import type { Arena } from "../../dsp/arena.js";
import { deriveSeed } from "../../dsp/random.js";
import type { AirLayout } from "../../frame/setup.js";
import type { ChannelPlan } from "../plan.js";
import type { StageReport } from "../report.js";
import { Block } from "../ring.js";
import { withTerminals } from "../terminals.js";
import type { WatchMemory } from "../watch/memory.js";
import { TruthWriter } from "../watch/truth.js";
import { type Ports, Stage } from "./stage.js";

export interface EmulateOptions {
  readonly layout: AirLayout;
  readonly sampleRateHz: number;
  readonly channel: ChannelPlan;
  /** Carries the listeners' signal to the senders, with its own fading and noise. */
  readonly reverse: boolean;
  readonly watch?: WatchMemory;
}

export class EmulateStage extends Stage<Required<Ports>> {
  private readonly arena: Arena;
  private readonly options: EmulateOptions;
  private readonly sent: Block;
  private readonly heard: Block;
  private readonly erasers: readonly BurstEraser[];
  private readonly truth: TruthWriter | undefined;
  private lossShare: number;
  private emulator: Emulator;
  private signalPower: number;
  private inputEnded = false;

  constructor(arena: Arena, ports: Required<Ports>, options: EmulateOptions) {
    super(ports);
    this.arena = arena;
    this.options = { ...options, channel: withTerminals(options.channel, options.layout) };
    this.lossShare = options.channel.settings.feedbackLoss;
    const lossSeed = deriveSeed(options.channel.seed, "loss");
    this.erasers = options.reverse
      ? options.layout.listeners.map((_, s) => new BurstEraser(deriveSeed(lossSeed, s)))
      : [];
    this.truth =
      options.watch && !options.reverse ? new TruthWriter(options.watch, options.layout) : undefined;
    this.sent = new Block(arena, ports.input.shape);
    this.heard = new Block(arena, ports.output.shape);
    this.signalPower = options.layout.signalPower;
    this.emulator = this.createEmulator();
  }

  override retune(settings: EmulatorSettings): void {
    this.emulator.update(this.options.reverse ? reversed(settings) : settings);
    this.lossShare = settings.feedbackLoss;
  }

  step(): void {
    const { heard } = this;
    const { output } = this.ports;
    if (!this.inputEnded) this.takeBlock();
    for (let s = 0; s < heard.counts.length; s++)
      heard.counts[s] = this.emulator.read(s, heard.stations[s], heard.capacitySamples);
    this.samples += heard.counts[0];
    this.truth?.note(this.emulator, heard.counts);
    // An empty block is passed on too: a closed loop counts blocks.
    if (output.abandoned || (this.inputEnded && heard.largestCount() === 0)) this.end();
    else output.push(heard);
  }

  override report(): StageReport {
    return { samples: this.samples, signalPower: this.signalPower };
  }

  private takeBlock(): void {
    const { sent } = this;
    const { input } = this.ports;
    if (!input.pop(sent)) {
      this.inputEnded = true;
      this.emulator.end();
      return;
    }
    if (input.measuredPower > 0 && input.measuredPower !== this.signalPower) {
      this.signalPower = input.measuredPower;
      this.emulator = this.createEmulator();
    }
    for (let s = 0; s < this.erasers.length; s++)
      this.erasers[s].erase(sent.stations[s][0], sent.counts[s], this.lossShare);
    for (let s = 0; s < sent.counts.length; s++) this.emulator.write(s, sent.stations[s], sent.counts[s]);
  }

  private createEmulator(): Emulator {
    const { layout, sampleRateHz, channel, reverse } = this.options;
    const [senders, listeners] = (["senders", "listeners"] as const).map((side) =>
      layout[side].map(({ antennas }, s) => ({ ...channel[side]?.[s], antennas: reverse ? 1 : antennas })),
    );
    return new Emulator(this.arena, {
      settings: reverse ? reversed(channel.settings) : channel.settings,
      seed: reverse ? deriveSeed(channel.seed, "reverse") : channel.seed,
      sampleRateHz,
      chipRateHz: layout.chipRateHz,
      signalPower: this.signalPower,
      maxBlockSamples: this.sent.capacitySamples,
      inputs: reverse ? listeners : senders,
      outputs: reverse ? senders : listeners,
    });
  }
}
