// Builds one stage from a plan. Each thread loads only the modules of its own stage.
import type { Arena } from "../../dsp/arena.js";
import type { ReceiverOptions } from "../../rx/receiver.js";
import {
  framesToSend,
  type ReceivePlan,
  type RunPlan,
  type SamplesPlan,
  type TransmitPlan,
} from "../plan.js";
import { Ring } from "../ring.js";
import type { Ports, Stage } from "../stages/stage.js";
import type { Listener, StationFactory } from "../stations.js";
import { previousStage } from "../wiring.js";
import type { Board } from "./board.js";
import type { Assignment } from "./messages.js";

interface Site {
  readonly arena: Arena;
  readonly plan: RunPlan;
  readonly board: Board;
  /** Only those exist that the stage's place in the chain has. */
  readonly ports: Required<Ports>;
}

async function transmitter({ arena, plan, board, ports }: Site, head: TransmitPlan): Promise<Stage> {
  const { TransmitStage } = await import("../stages/transmit.js");
  const { PayloadInput } = await import("../payload/input.js");
  const { createTransmitter }: StationFactory = await import(plan.stationsModule ?? "../../tx/create.js");
  const { setup, layout, sampleRateHz, paced, channel } = plan;
  const payloads = head.inputs.map((path) => new PayloadInput(path, () => !paced && !board.isStopping));
  const options = { setup, sampleRateHz, runId: head.runId, payloads, frames: framesToSend(plan) };
  const senders = layout.senders.map((_, station) => createTransmitter(arena, { ...options, station }));
  return new TransmitStage(arena, ports, { senders, sampleRateHz, offsets: channel?.senders });
}

async function receiver({ arena, plan, board, ports }: Site, tail: ReceivePlan): Promise<Stage> {
  const { ReceiveStage } = await import("../stages/receive.js");
  const { PayloadOutput } = await import("../payload/output.js");
  const { createReceiver }: StationFactory = await import(plan.stationsModule ?? "../../rx/create.js");
  const { setup, sampleRateHz } = plan;
  return new ReceiveStage(arena, ports, {
    sampleRateHz,
    outputs: tail.outputs.map((path) => new PayloadOutput(path, () => !board.isGivingUp)),
    frames: plan.head.kind === "transmit" ? undefined : plan.frames,
    createListener: (station: number, hooks: Partial<ReceiverOptions>): Listener =>
      createReceiver(arena, { ...hooks, setup, sampleRateHz, station }),
  });
}

async function source({ arena, plan, board, ports }: Site, head: SamplesPlan): Promise<Stage> {
  const { SourceStage } = await import("../stages/source.js");
  const { LookAheadSource } = await import("../look-ahead.js");
  const { openSource } = await import("../../../hardware/open.js");
  const { layout, sampleRateHz, seconds } = plan;
  const { name, format, info, isPipe } = head;
  const plain = openSource.bind(undefined, arena, name, { format, channels: info.channels });
  const options = { openSource: plain, isPipe, layout, sampleRateHz, isStopping: () => board.isStopping };
  return new SourceStage(arena, ports.output, {
    openSource: plan.channel === undefined ? plain : () => new LookAheadSource(arena, options),
    sampleRateHz,
    seconds,
  });
}

async function sink({ arena, ports }: Site, { name, format, info }: SamplesPlan): Promise<Stage> {
  const { SinkStage } = await import("../stages/sink.js");
  const { openSink } = await import("../../../hardware/open.js");
  return new SinkStage(arena, ports.input, () => openSink(arena, name, { format }, info));
}

export async function assemble(arena: Arena, board: Board, assignment: Assignment): Promise<Stage> {
  const { plan, wiring, index } = assignment;
  const { head, channel, tail, layout, sampleRateHz } = plan;
  const join = (ring: number): Ring => wiring.rings[ring] && new Ring(wiring.rings[ring]);
  const ports = { input: join(previousStage(wiring, index)), output: join(index) };
  const site = { arena, plan, board, ports };

  const name = wiring.stages[index];
  if (channel !== undefined && (name === "emulator" || name === "reverse emulator")) {
    const { EmulateStage } = await import("../stages/emulate.js");
    return new EmulateStage(arena, ports, { layout, sampleRateHz, channel, reverse: name !== "emulator" });
  }
  if (index === 0) return head.kind === "transmit" ? transmitter(site, head) : source(site, head);
  return tail.kind === "receive" ? receiver(site, tail) : sink(site, tail);
}
