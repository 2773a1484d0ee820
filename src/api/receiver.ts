import type { Iq } from "../dsp/arena.js";
import { finiteOrNull } from "../link/describe.js";
import { Block, hold } from "../plain/block.js";
import { checkAntennas, checkOptions } from "../plain/checks.js";
import { createReceiver } from "../rx/create.js";
import type { Receiver as ArenaReceiver } from "../rx/receiver.js";
import { airFor, STATION_OPTIONS, type StationOptions, stationOf } from "./setup.js";

export interface ReceiverOptions extends StationOptions {
  /**
   * Told of "locked", "lockLost", "runEnded", "restarted", "setupMismatch" and "newerFormat".
   * Later releases may add names.
   */
  readonly onEvent?: (event: string, atSample: number) => void;
}

/** A packet whose CRC has passed. */
export interface Packet {
  readonly stream: number;
  readonly bytes: Uint8Array;
  /** Where the first byte belongs in the stream, modulo 2³². */
  readonly offsetBytes: number;
  readonly endsStream: boolean;
  readonly runId: number;
  readonly frameNumber: number;
  /** Where its frame begins, counted from the first sample written. */
  readonly startSample: number;
}

/** Totals and estimates, named as in the JSON of `rx`. What is not known is null. */
export interface ReceiverStatus {
  readonly samples: number;
  readonly framesDetected: number;
  readonly framesMissed: number;
  readonly packetsOk: number;
  readonly packetsFailed: number;
  /** Compared with the test pattern; 0 when user data is sent. */
  readonly bits: number;
  readonly bitErrors: number;
  readonly ber: number | null;
  readonly payloadBytes: number;
  readonly snrDb: number | null;
  readonly cfoHz: number | null;
  readonly clockPpm: number | null;
}

/** Samples in, packets out, in the caller's thread. How the samples are cut into calls changes nothing. */
export class Receiver extends Block {
  readonly #packets: Packet[] = [];
  readonly #antennas: number;
  readonly #receiver: () => ArenaReceiver;

  constructor(options: ReceiverOptions = {}) {
    super();
    const { onEvent, terminal } = checkOptions(options, [...STATION_OPTIONS, "onEvent"]);
    const { setup, layout, sampleRateHz } = airFor(options);
    const station = stationOf(layout, "listeners", terminal);
    this.#antennas = layout.listeners[station].antennas;
    this.#receiver = hold(this, (arena) =>
      createReceiver(arena, {
        ...{ setup, sampleRateHz, station, onEvent },
        onPacket: (
          { stream, bytes, length, offsetBytes, endsStream },
          { runId, frameNumber, startSample },
        ) => {
          const place = { offsetBytes, endsStream, runId, frameNumber, startSample };
          this.#packets.push({ stream, bytes: bytes.slice(0, length), ...place });
        },
      }),
    );
  }

  get status(): ReceiverStatus {
    const { counters, estimates } = this.#receiver();
    const { samples, framesDetected, framesMissed, packetsOk, packetsFailed, bits, bitErrors } = counters;
    return {
      ...{ samples, framesDetected, framesMissed, packetsOk, packetsFailed, bits, bitErrors },
      ber: finiteOrNull(bitErrors / bits),
      payloadBytes: counters.payloadBytes,
      snrDb: finiteOrNull(estimates.snrDb),
      cfoHz: finiteOrNull(estimates.cfoHz),
      clockPpm: finiteOrNull(estimates.clockPpm),
    };
  }

  /** Takes the next samples of each antenna, and returns the packets that they complete. */
  write(antennas: readonly Iq[]): Packet[] {
    this.#receiver().write(antennas, checkAntennas(antennas, this.#antennas));
    return this.#packets.splice(0);
  }

  /** No more samples will come: returns the packets of a frame that ends with the signal. */
  end(): Packet[] {
    this.#receiver().end();
    return this.#packets.splice(0);
  }
}
