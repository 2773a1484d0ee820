import type { Arena } from "../dsp/arena.js";
import type { AirLayout } from "../frame/setup.js";
import type { ChannelPlan } from "./plan.js";
import { Ring } from "./ring.js";
import { EmulateStage } from "./stages/emulate.js";
import { ReceiveStage } from "./stages/receive.js";
import type { Stage } from "./stages/stage.js";
import { TransmitStage } from "./stages/transmit.js";
import type { Listener, Sender } from "./stations.js";
import { withTerminals } from "./terminals.js";
import { wire } from "./wiring.js";

export interface ChainOptions {
  readonly layout: AirLayout;
  readonly sampleRateHz: number;
  readonly channel: ChannelPlan;
  /** One for each of the layout's. The senders must come to an end. */
  readonly senders: readonly Sender[];
  readonly listeners: readonly Listener[];
}

/** The transmitter, the emulator, the receiver and, in a two-way layout, the reverse emulator. */
export function chainStages(arena: Arena, options: ChainOptions): Stage[] {
  const { layout, sampleRateHz, channel, senders, listeners } = options;
  const { rings } = wire({ layout, sampleRateHz, transmits: true, emulates: true, receives: true });
  const [sent, heard, answered, returned] = rings.flatMap((memory) => (memory ? new Ring(memory) : []));
  const offsets = withTerminals(channel, layout).senders;
  const createListener = (station: number): Listener => listeners[station];
  const stages: Stage[] = [
    new TransmitStage(arena, { input: returned, output: sent }, { senders, sampleRateHz, offsets }),
    new EmulateStage(arena, { input: sent, output: heard }, { ...options, reverse: false }),
    new ReceiveStage(arena, { input: heard, output: answered }, { createListener, sampleRateHz }),
  ];
  if (layout.twoWay)
    stages.push(
      new EmulateStage(arena, { input: answered, output: returned }, { ...options, reverse: true }),
    );
  return stages;
}

/**
 * Runs senders → emulator → listeners, and back in a two-way layout, to the end in this thread.
 * These are the stages of a threaded `Run`, and they give the same result. Read it from the stations.
 */
export function runChain(arena: Arena, options: ChainOptions): void {
  const stages = chainStages(arena, options);
  while (stages.some(({ done }) => !done))
    for (const stage of stages) if (!stage.done && stage.ready) stage.step();
}
