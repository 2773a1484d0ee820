import type { Arena } from "../../dsp/arena.js";
import { layoutOf } from "../../frame/profiles.js";
import { FeedbackReceiver } from "../../rx/feedback.js";
import { createTransmitter } from "../../tx/create.js";
import type { TransmitterOptions } from "../../tx/transmitter.js";
import type { Sender } from "../stations.js";

/** A transmitter that, in a two-way layout, hears feedback bursts, unless `hasFeedback` is false. */
export function createSender(arena: Arena, options: TransmitterOptions): Sender {
  const { feedback, twoWay } = layoutOf(options.setup);
  const hasFeedback = twoWay && (options.hasFeedback ?? true);
  const transmitter = createTransmitter(arena, { ...options, hasFeedback });
  const { inlet } = transmitter;
  if (!hasFeedback || feedback === undefined || inlet === undefined) return transmitter;
  return Object.assign(transmitter, {
    reverse: new FeedbackReceiver(arena, feedback, options.sampleRateHz, inlet),
  });
}
