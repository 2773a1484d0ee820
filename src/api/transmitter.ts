import { InputError } from "../common/errors.js";
import type { Iq } from "../dsp/arena.js";
import { FRAME_NUMBER_MODULUS } from "../frame/header.js";
import { Block, hold } from "../plain/block.js";
import { checkOptions, checkWhole } from "../plain/checks.js";
import { Gatherer, PIECE_SAMPLES } from "../plain/iq.js";
import { createTransmitter } from "../tx/create.js";
import type { Transmitter as ArenaTransmitter } from "../tx/transmitter.js";
import { ByteQueue } from "./byte-queue.js";
import { airFor, STATION_OPTIONS, type StationOptions, stationOf, streamsOf } from "./setup.js";

const MAX_RUN_ID = 0xffff;
const MAX_READ_SAMPLES = 2 ** 28;

export interface TransmitterOptions extends StationOptions {
  /** The streams that carry what `write` is given. Without any, all carry the test pattern. */
  readonly dataStreams?: readonly number[];
  /** Sends exactly this many frames. Without it the signal goes on until `end`. */
  readonly frames?: number;
  /** From 0 to 65535; 0 by default. A receiver tells a restart from a repeated frame by it. */
  readonly runId?: number;
  readonly firstFrame?: number;
}

export interface TransmitterStatus {
  readonly framesSent: number;
  readonly packetsSent: number;
  readonly payloadBytesSent: number;
  /** Written, and not yet in a packet. */
  readonly waitingBytes: number;
}

/** Bytes in, samples out, in the caller's thread. It hears no feedback, so a two-way profile runs open loop. */
export class Transmitter extends Block {
  readonly #queues = new Map<number, ByteQueue>();
  readonly #parts: () => { transmitter: ArenaTransmitter; pieces: Iq[] };

  constructor(options: TransmitterOptions = {}) {
    super();
    checkOptions(options, [...STATION_OPTIONS, "dataStreams", "frames", "runId", "firstFrame"]);
    const { dataStreams = [], frames, runId = 0, firstFrame = 0 } = options;
    const { setup, layout, sampleRateHz } = airFor(options);
    const station = stationOf(layout, "senders", options.terminal);
    const own = streamsOf(layout, "senders", station);
    for (const stream of dataStreams) {
      if (!own.includes(stream))
        throw new InputError(`this transmitter has no stream ${stream}; valid: ${own.join(", ")}`);
      this.#queues.set(stream, new ByteQueue());
    }
    const checked = {
      frames: frames === undefined ? undefined : checkWhole("frames", frames, 1),
      runId: checkWhole("runId", runId, 0, MAX_RUN_ID),
      firstFrame: checkWhole("firstFrame", firstFrame, 0, FRAME_NUMBER_MODULUS - 1),
      payloads: layout.slots.map((_, stream) => this.#queues.get(stream)),
    };
    this.#parts = hold(this, (arena) => ({
      transmitter: createTransmitter(arena, { setup, sampleRateHz, station, hasFeedback: false, ...checked }),
      pieces: Array.from({ length: layout.senders[station].antennas }, () => arena.iq(PIECE_SAMPLES)),
    }));
  }

  get status(): TransmitterStatus {
    const { framesSent, packetsSent, payloadBytesSent } = this.#parts().transmitter.counters;
    const waitingBytes = [...this.#queues.values()].reduce((sum, queue) => sum + queue.waitingBytes, 0);
    return { framesSent, packetsSent, payloadBytesSent, waitingBytes };
  }

  /** Queues a copy of the bytes for one of `dataStreams`, by default the first. */
  write(bytes: Uint8Array, stream = [...this.#queues.keys()][0]): void {
    this.#parts();
    const queue = this.#queues.get(stream);
    if (!(bytes instanceof Uint8Array)) throw new InputError("bytes must be a Uint8Array or a Buffer");
    if (queue === undefined) throw new InputError("write needs a stream that the option dataStreams lists");
    if (queue.hasEnded) throw new InputError("write after end");
    queue.push(bytes);
  }

  /** Lets the signal end once all that was written has been sent, or else with the next frame. */
  end(): void {
    const { transmitter } = this.#parts();
    for (const queue of this.#queues.values()) queue.hasEnded = true;
    if (this.#queues.size === 0) transmitter.finish();
  }

  /** The next samples of each antenna: fewer than `count` only when the signal is over. */
  read(count: number): Iq[] {
    const { transmitter, pieces } = this.#parts();
    checkWhole("count", count, 0, MAX_READ_SAMPLES);
    return new Gatherer(pieces).drain((maxCount) => transmitter.read(pieces, maxCount), count).joined();
  }
}
