// Builds one stage from a plan. Each thread loads only the modules of its own stage.

import type { SampleSource } from "../../../hardware/stream.js";
import type { Arena } from "../../dsp/arena.js";
import type { ReceiverOptions } from "../../rx/receiver.js";
import type { FeedbackDatagrams } from "../feedback/datagrams.js";
import { oneChannelOf } from "../one-channel.js";
import {
  framesToSend,
  type ReceivePlan,
  type RunPlan,
  radioPortOf,
  type SamplesPlan,
  type TransmitPlan,
} from "../plan.js";
import { Ring } from "../ring.js";
import type { Ports, Stage } from "../stages/stage.js";
import type { Listener, StationFactory } from "../stations.js";
import { withTerminals } from "../terminals.js";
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

function hasWayBack({ head, tail, feedback }: RunPlan): boolean {
  return feedback !== undefined || (head.kind === "transmit" && tail.kind === "receive");
}

/** A station's number in the whole layout, which --terminal may have narrowed. */
function stationOf({ layout, terminal }: RunPlan, side: "senders" | "listeners", index: number): number {
  return layout.terminalsAre === side ? (terminal ?? index) : index;
}

async function datagramsOf({ feedback }: RunPlan): Promise<FeedbackDatagrams | undefined> {
  if (feedback?.kind !== "datagrams") return undefined;
  const { FeedbackDatagrams } = await import("../feedback/datagrams.js");
  return new FeedbackDatagrams(feedback.queue);
}

async function transmitter({ arena, plan, board, ports }: Site, head: TransmitPlan): Promise<Stage> {
  const { TransmitStage } = await import("../stages/transmit.js");
  const { inputsOf } = await import("../payload/streams.js");
  const { createSender }: StationFactory = await (plan.stationsModule
    ? import(plan.stationsModule)
    : import("../feedback/sender.js"));
  const { setup, layout, sampleRateHz, channel, feedback } = plan;
  const payloads = inputsOf(plan, head, board);
  const options = { setup, sampleRateHz, runId: head.runId, payloads, frames: framesToSend(plan) };
  const senders = layout.senders.map((_, s) =>
    createSender(arena, {
      ...options,
      hasFeedback: hasWayBack(plan),
      station: stationOf(plan, "senders", s),
    }),
  );
  return new TransmitStage(arena, ports, {
    senders,
    sampleRateHz,
    offsets: channel && withTerminals(channel, layout).senders,
    isFeedbackForeign: (feedback ?? plan.radios) !== undefined,
    isFeedbackLive: radioPortOf(plan, "receive") !== undefined,
    datagrams: await datagramsOf(plan),
  });
}

async function receiver({ arena, plan, board, ports }: Site, tail: ReceivePlan): Promise<Stage> {
  const { ReceiveStage } = await import("../stages/receive.js");
  const { outputsOf } = await import("../payload/streams.js");
  const { RecordTap } = await import("../record/tap.js");
  const { createListener }: StationFactory = await (plan.stationsModule
    ? import(plan.stationsModule)
    : import("../feedback/listener.js"));
  const { setup, sampleRateHz } = plan;
  const firstSample = plan.head.kind === "samples" ? plan.head.info.firstSample : undefined;
  const options = {
    setup,
    sampleRateHz,
    firstSample,
    hasFeedback: hasWayBack(plan),
    outlet: await datagramsOf(plan),
  };
  return new ReceiveStage(arena, ports, {
    sampleRateHz,
    outputs: outputsOf(plan, tail, board),
    recording: plan.record && new RecordTap(arena, plan.record, ports.input.shape),
    air: plan,
    frames: plan.head.kind === "transmit" ? undefined : plan.frames,
    createListener: (station: number, hooks: Partial<ReceiverOptions>): Listener =>
      createListener(arena, { ...hooks, ...options, station: stationOf(plan, "listeners", station) }),
  });
}

async function source({ arena, plan, board, ports }: Site, head: SamplesPlan): Promise<Stage> {
  const { SourceStage } = await import("../stages/source.js");
  if (head.radio !== undefined) {
    const { radioSourceOf } = await import("../radio-ends.js");
    const radio = radioSourceOf(arena, plan, head.radio);
    return new SourceStage(arena, ports.output, {
      openSource: () => radio,
      sampleRateHz: plan.sampleRateHz,
      seconds: plan.head.kind === "samples" ? plan.seconds : undefined,
      isRadio: true,
      endsWithSource: plan.radios !== undefined,
    });
  }
  const { LookAheadSource } = await import("../look-ahead.js");
  const { openSource } = await import("../../../hardware/open.js");
  const { layout, sampleRateHz, seconds } = plan;
  const { name, format, info, isPipe, onlyChannel } = head;
  const plain = (): SampleSource => {
    const whole = openSource(arena, name, { format, channels: info.channels });
    return onlyChannel === undefined ? whole : oneChannelOf(arena, whole, onlyChannel);
  };
  const options = { openSource: plain, isPipe, layout, sampleRateHz, isStopping: () => board.isStopping };
  // A pipe that is part of a closed loop cannot be held back to measure it, so its level is taken as nominal.
  const isMeasured = plan.channel !== undefined && !(isPipe && layout.twoWay);
  return new SourceStage(arena, ports.output, {
    openSource: !isMeasured ? plain : () => new LookAheadSource(arena, options),
    sampleRateHz,
    seconds,
  });
}

async function sink(
  { arena, plan, ports }: Site,
  { name, format, info, radio }: SamplesPlan,
): Promise<Stage> {
  const { SinkStage } = await import("../stages/sink.js");
  if (radio !== undefined) {
    const { radioSinkOf } = await import("../radio-ends.js");
    const opened = radioSinkOf(arena, plan, radio);
    return new SinkStage(arena, ports.input, () => opened);
  }
  const { openSink } = await import("../../../hardware/open.js");
  return new SinkStage(arena, ports.input, () => openSink(arena, name, { format }, info));
}

export async function assemble(arena: Arena, board: Board, assignment: Assignment): Promise<Stage> {
  const { plan, wiring, index } = assignment;
  const { head, channel, tail, layout, sampleRateHz } = plan;
  const join = (ring: number): Ring => (wiring.rings[ring] && new Ring(wiring.rings[ring])) as Ring;
  const ports = { input: join(previousStage(wiring, index)), output: join(index) };
  const site = { arena, plan, board, ports };

  const name = wiring.stages[index];
  if (channel !== undefined && (name === "emulator" || name === "reverse emulator")) {
    const { EmulateStage } = await import("../stages/emulate.js");
    return new EmulateStage(arena, ports, {
      layout,
      sampleRateHz,
      channel,
      reverse: name !== "emulator",
      watch: plan.watch,
    });
  }
  if (plan.feedback?.kind === "samples" && name.startsWith("feedback"))
    return (name === "feedback source" ? source : sink)(site, plan.feedback);
  if (plan.radios && name === "sink") return sink(site, plan.radios.transmit);
  if (plan.radios && name === "source") return source(site, plan.radios.receive);
  if (index === 0) return head.kind === "transmit" ? transmitter(site, head) : source(site, head);
  return tail.kind === "receive" ? receiver(site, tail) : sink(site, tail);
}
