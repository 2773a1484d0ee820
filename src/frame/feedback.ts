// The reverse link, as the two ends of a waveform see it: short messages from listeners to senders.
// The runtime carries them as modulated bursts or as datagrams. Any may be late or lost; a damaged one
// fails its CRC-32 and never arrives. A message may still be old, foreign or nonsense: check its content.

export interface FeedbackFormat {
  readonly chipRateHz: number;
  /** Every message of a setup has this length. */
  readonly messageBytes: number;
  /** Chips for each bit of the message and its CRC, 2 or more: the price of a lower SNR. */
  readonly chipsPerBit: number;
  /** A power of two from 256. */
  readonly preambleChips: number;
  readonly maxCfoHz: number;
  /** A burst's power over the layout's `signalPower`; 0 by default. */
  readonly boostDb?: number;
}

/** What a sender measured of a burst, in its own samples. */
export interface BurstArrival {
  /** When the first chip arrived, counted from the first sample heard, to a small part of a chip. */
  sample: number;
  /** Positive when the burst's carrier lies above ours. */
  cfoHz: number;
  /** At the input's scale; the noise is that in one chip rate. */
  signalPower: number;
  noisePower: number;
}

/** A listener's way to the senders. */
export interface FeedbackOutlet {
  /**
   * Sends a copy of `message`. Its first chip leaves at `atSample`, which may be fractional, counts like
   * the listener's input, and must lie FEEDBACK_LEAD_SECONDS or more beyond the newest input. Bursts
   * follow each other in time and do not overlap. `cfoHz` is added to the carrier.
   */
  send(message: Uint8Array, atSample: number, cfoHz: number): void;
}

/**
 * A sender's ear. It hears some milliseconds behind what it sends. On the emulator its input and output
 * count samples from the same instant; between two radios the counts differ by an unknown amount.
 */
export interface FeedbackInlet {
  /** Neither argument outlives the call. A datagram has no `arrival`. */
  hear(message: Uint8Array, arrival: Readonly<BurstArrival> | undefined): void;
  /** If set, no burst is looked for before this sample, which saves most of the search. */
  readonly quietUntilSample?: number;
}

export const FEEDBACK_LEAD_SECONDS = 100e-6;
/** Silence around a burst, for the pulse's tails and for echoes. */
export const BURST_GUARD_CHIPS = 32;
export const FEEDBACK_CRC_BYTES = 4;

export function burstBodyChips({ messageBytes, chipsPerBit }: FeedbackFormat): number {
  return Math.ceil(8 * (messageBytes + FEEDBACK_CRC_BYTES) * chipsPerBit);
}

/** From the start of one burst to the earliest start of the next. */
export function burstSeconds(format: FeedbackFormat): number {
  return (format.preambleChips + burstBodyChips(format) + BURST_GUARD_CHIPS) / format.chipRateHz;
}

/** One end's view of the loop. NaN stands for what this end cannot know. */
export interface FeedbackStatus {
  /** "open" while no usable message arrives; "mismatch" if the other end has other tables. */
  state: "off" | "open" | "closed" | "mismatch";
  /** The interleaver in use. */
  index: number;
  /** The mean age of a report or command when it was used. */
  ageSeconds: number;
  messagesSent: number;
  messagesUsed: number;
  /** Due, but never heard. */
  messagesLost: number;
  /** Heard, but stale, foreign or malformed. */
  messagesRejected: number;
}

/** One terminal, as a listener knows it. NaN stands for what is not known. */
export interface TerminalStatus {
  readonly terminal: number;
  state: "absent" | "ranging" | "joined" | "lost" | "disobedient";
  snrDb: number;
  /** A mobile's offsets from its base station, or what a base station still sees of a terminal's. */
  cfoHz: number;
  clockPpm: number;
  timingSeconds: number;
  /** When it first joined, in seconds of signal. */
  joinedSeconds: number;
  /** Its frames since then, and the detector stages that its packets took in all. */
  frames: number;
  iterations: number;
}
