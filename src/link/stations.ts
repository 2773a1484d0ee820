import type { Arena, Iq } from "../dsp/arena.js";
import type { Receiver, ReceiverOptions } from "../rx/receiver.js";
import type { Transmitter, TransmitterOptions } from "../tx/transmitter.js";

/** A station that sends data. In a two-way layout it also hears the listeners. */
export interface Sender extends Transmitter {
  readonly reverse?: { write(antennas: readonly Iq[], count: number): void };
}

/** A station that receives data. In a two-way layout it sends one sample for each that it takes in. */
export interface Listener extends Receiver {
  /** `read` returns how many samples it wrote; the rest are silence. */
  readonly reverse?: { read(antennas: readonly Iq[], count: number): number };
}

export interface ListenerOptions extends ReceiverOptions {
  /** Whether anything listens to its answers; true by default. */
  readonly hasFeedback?: boolean;
}

export interface StationFactory {
  createSender(arena: Arena, options: TransmitterOptions): Sender;
  createListener(arena: Arena, options: ListenerOptions): Listener;
}
