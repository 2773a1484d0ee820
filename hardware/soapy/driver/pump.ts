// A thread that moves samples between driver and pipe: one direction, or both by turns on a half-duplex radio.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import type { RadioLimits } from "../limits.js";
import type { RadioEvent, Report, Request } from "../messages.js";
import type { Pointer } from "../native.js";
import type { StreamSettings } from "../settings.js";
import { Pulse } from "./pulse.js";
import { Receiver } from "./receiver.js";
import { Stream } from "./stream.js";
import { Transmitter } from "./transmitter.js";

export interface PumpData {
  readonly device: Pointer;
  readonly limits: RadioLimits;
  readonly streams: readonly StreamSettings[];
  readonly pulse: SharedArrayBuffer;
}

export type PumpReport = Report | { readonly kind: "ready"; readonly blockSizes: number[] };

const IDLE_MS = 5;
const READ_TIMEOUT_US = 50_000;
/** Short, so that the next burst keeps flowing in while it listens. */
const TURN_READ_TIMEOUT_US = 1000;

const port = parentPort as MessagePort;
const post = (report: PumpReport): void => port.postMessage(report);
const onEvent = (event: RadioEvent): void => post({ kind: "event", event });

class Pump {
  private readonly pulse: Pulse;
  private readonly receiver: Receiver | undefined;
  private readonly transmitter: Transmitter | undefined;
  private isListening = false;
  private isDroppingBurst = false;
  private listenUntil = 0;

  constructor(streams: readonly Stream[], pulse: Pulse) {
    this.pulse = pulse;
    for (const stream of streams) {
      if (stream.settings.direction === "receive") this.receiver = new Receiver(stream, onEvent);
      else this.transmitter = new Transmitter(stream, onEvent, () => this.receiver?.flush());
    }
  }

  run(): void {
    const { pulse, receiver, transmitter } = this;
    while (!pulse.mustStop && !transmitter?.isOver && !receiver?.isOver) {
      this.obey();
      if (transmitter !== undefined && this.isTimeToSend(transmitter)) this.send(transmitter);
      else if (this.isListening) receiver?.step(transmitter ? TURN_READ_TIMEOUT_US : READ_TIMEOUT_US);
      else {
        pulse.beat("waiting");
        if (receiver === undefined) transmitter?.waitForPipe();
        else pulse.sleep(IDLE_MS);
      }
    }
    if (transmitter?.isOver && !pulse.mustStop) post({ kind: "drained" });
    receiver?.end();
  }

  private obey(): void {
    const { receiver } = this;
    const request: Request | undefined = receiveMessageOnPort(port)?.message;
    if (request === undefined || request.kind === "stop") return;
    if (request.kind === "tune") receiver?.stream.tune(request.argument as StreamSettings);
    else if (request.kind === "endReception") receiver?.endAfter(request.argument as number);
    else if (!this.isListening) {
      receiver?.start();
      this.isListening = true;
    }
    post({ kind: "answer", id: request.id, value: null });
  }

  private isTimeToSend(transmitter: Transmitter): boolean {
    const { receiver } = this;
    if (this.isDroppingBurst) this.isDroppingBurst = !transmitter.dropBurst();
    if (this.isDroppingBurst || !transmitter.prepare()) return false;
    if (receiver === undefined) return true;
    if (receiver.samples <= transmitter.latestStart) return receiver.samples >= this.listenUntil;
    onEvent("burstsDropped");
    this.isDroppingBurst = true;
    return false;
  }

  /** Never both at once: a half-duplex driver switches by itself when the other stream is touched. */
  private send(transmitter: Transmitter): void {
    const { pulse, receiver } = this;
    receiver?.stream.stop();
    transmitter.sendBurst();
    if (receiver === undefined || !this.isListening || transmitter.isOver || pulse.mustStop) return;
    receiver.start();
    this.listenUntil = receiver.samples + transmitter.listenSamples;
  }
}

const data: PumpData = workerData;
const pulse = new Pulse(data.pulse);
const streams: Stream[] = [];
try {
  for (const settings of data.streams) streams.push(new Stream(data.device, data.limits, settings, pulse));
  const pump = new Pump(streams, pulse);
  post({ kind: "ready", blockSizes: streams.map(({ blockSamples }) => blockSamples) });
  pump.run();
} catch (error) {
  post({ kind: "failed", failure: (error as Error).message });
} finally {
  for (const stream of streams) stream.stop();
  for (const stream of streams) stream.close();
}
