// The streams of a run whose input or output is named udp:HOST:PORT (docs/traffic.md).
import { InputError } from "../../common/errors.js";
import { BYTES, createLane, DATAGRAMS, type Lane, LOST, LOST_BYTES } from "./lane.js";
import { DatagramQueue } from "./queue.js";
import { type Bridge, isSameSocket, isUdpName, listenInto, parseUdpName, sendFrom } from "./udp.js";

/** By stream; one that is a file has no lane. */
export interface Lanes {
  readonly inputs: readonly (Lane | undefined)[];
  readonly outputs: readonly (Lane | undefined)[];
}

interface LaneTotals {
  readonly stream: number;
  readonly address: string;
  /** Those that went on the air whole, or came off it whole. */
  readonly datagrams: number;
  readonly bytes: number;
  /** Those that found the queue full, or that the socket would not send. */
  readonly dropped: number;
}

export interface UdpInputTotals extends LaneTotals {
  /** Still in the queue, or only partly sent. */
  readonly unsent: number;
}

export interface UdpOutputTotals extends LaneTotals {
  /** Lost on the air, wholly or in part. A receiver that runs alone knows only a lower bound. */
  readonly lost: number;
  readonly lostIsExact: boolean;
  readonly lostBytes: number;
}

export interface TrafficTotals {
  readonly inputs: readonly UdpInputTotals[];
  readonly outputs: readonly UdpOutputTotals[];
}

function totalsOf({ counts, queue }: Lane, stream: number, address: string): LaneTotals {
  const { dropped } = new DatagramQueue(queue);
  return { stream, address, datagrams: counts[DATAGRAMS], bytes: counts[BYTES], dropped };
}

/** The main thread's side of them: sockets and accounts. */
export class Traffic {
  readonly lanes: Lanes;
  private readonly inputs: readonly string[];
  private readonly outputs: readonly string[];
  private readonly bridges: Bridge[] = [];

  constructor(inputs: readonly string[], outputs: readonly string[]) {
    const laneOf = (name: string): Lane | undefined => (isUdpName(name) ? createLane() : undefined);
    this.inputs = inputs;
    this.outputs = outputs;
    this.lanes = { inputs: inputs.map(laneOf), outputs: outputs.map(laneOf) };
  }

  async open(): Promise<void> {
    const { bridges, inputs, lanes, outputs } = this;
    for (const [stream, lane] of lanes.inputs.entries())
      if (lane) bridges.push(await listenInto(lane.queue, parseUdpName(inputs[stream])));
    for (const [stream, lane] of lanes.outputs.entries()) {
      if (lane === undefined) continue;
      const address = parseUdpName(outputs[stream]);
      const input = inputs.at(stream) ?? "";
      if (isUdpName(input) && (await isSameSocket(parseUdpName(input), address)))
        throw new InputError(`${outputs[stream]} would feed its own input, ${input}; choose another port`);
      bridges.push(await sendFrom(lane.queue, address));
    }
  }

  /** Sends what is left first. */
  async close(): Promise<void> {
    await Promise.all(this.bridges.splice(0).map((bridge) => bridge.close()));
  }

  /** Of a run that has ended: what was sent and has not arrived is lost, and no longer under way. */
  totals(): TrafficTotals | undefined {
    const inputs = this.lanes.inputs.flatMap((lane, stream): UdpInputTotals[] => {
      if (lane === undefined) return [];
      const totals = totalsOf(lane, stream, this.inputs[stream]);
      return [{ ...totals, unsent: (new DatagramQueue(lane.queue).pushed - totals.datagrams) >>> 0 }];
    });
    const outputs = this.lanes.outputs.flatMap((lane, stream): UdpOutputTotals[] => {
      if (lane === undefined) return [];
      const totals = totalsOf(lane, stream, this.outputs[stream]);
      const sent = inputs.find((input) => input.stream === stream);
      const lost = sent ? sent.datagrams - totals.datagrams : lane.counts[LOST];
      const lostBytes = sent ? sent.bytes - totals.bytes : lane.counts[LOST_BYTES];
      return [{ ...totals, lost, lostIsExact: sent !== undefined, lostBytes }];
    });
    return inputs.length + outputs.length > 0 ? { inputs, outputs } : undefined;
  }
}
