// Feedback without a radio: a datagram is the message and its CRC-32.
import {
  FEEDBACK_CRC_BYTES,
  type FeedbackFormat,
  type FeedbackInlet,
  type FeedbackOutlet,
} from "../../frame/feedback.js";
import { isSealed, sealMessage } from "../../frame/feedback-burst.js";
import { createQueueMemory, DatagramQueue, type QueueMemory } from "../datagrams/queue.js";

const QUEUE_SLOTS = 64;

export function createFeedbackQueue({ messageBytes }: FeedbackFormat): QueueMemory {
  return createQueueMemory(QUEUE_SLOTS, messageBytes + FEEDBACK_CRC_BYTES);
}

/** Either end of such a queue. */
export class FeedbackDatagrams implements FeedbackOutlet {
  private readonly queue: DatagramQueue;
  private readonly sealed: Uint8Array;
  private readonly message: Uint8Array;

  constructor(memory: QueueMemory) {
    this.queue = new DatagramQueue(memory);
    this.sealed = new Uint8Array(memory.maxBytes);
    this.message = this.sealed.subarray(0, -FEEDBACK_CRC_BYTES);
  }

  send(message: Uint8Array): void {
    this.message.set(message);
    sealMessage(this.sealed);
    this.queue.push(this.sealed);
  }

  /** Gives each sound message that is waiting to every sender. A flood cannot keep it here. */
  deliverTo(senders: readonly { readonly inlet?: FeedbackInlet }[]): void {
    for (let taken = 0; taken < QUEUE_SLOTS; taken++) {
      const length = this.queue.pop(this.sealed);
      if (length < 0) return;
      if (length !== this.sealed.length || !isSealed(this.sealed)) continue;
      for (let s = 0; s < senders.length; s++) senders[s].inlet?.hear(this.message, undefined);
    }
  }
}
