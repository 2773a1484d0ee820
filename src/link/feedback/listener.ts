import { powerFromDb } from "../../common/units.js";
import type { Arena } from "../../dsp/arena.js";
import { layoutOf } from "../../frame/profiles.js";
import { createReceiver } from "../../rx/create.js";
import type { ReceiverOptions } from "../../rx/receiver.js";
import { FeedbackTransmitter } from "../../tx/feedback.js";
import type { Listener, ListenerOptions } from "../stations.js";

/** A receiver that, in a two-way layout, answers in bursts, unless it has another outlet or none. */
export function createListener(arena: Arena, { hasFeedback = true, ...rest }: ListenerOptions): Listener {
  const options: ReceiverOptions = rest;
  const { feedback, signalPower, twoWay } = layoutOf(options.setup);
  if (!twoWay || !hasFeedback || feedback === undefined || options.outlet !== undefined)
    return createReceiver(arena, options);
  const power = signalPower * powerFromDb(feedback.boostDb ?? 0);
  const outlet = new FeedbackTransmitter(arena, feedback, options.sampleRateHz, power);
  return Object.assign(createReceiver(arena, { ...options, outlet }), { reverse: outlet });
}
