// Two half-duplex radios take turns (docs/radios.md). The end with the data leads: it sends whole frames,
// then a token, and listens. The other answers the token with its newest feedback.
import type { RadioPort } from "../../../hardware/soapy/status.js";
import type { FeedbackFormat } from "../../frame/feedback.js";
import type { AirLayout } from "../../frame/setup.js";

/** Less than the second after which a terminal takes its base station for gone. */
const DATA_SECONDS = 0.8;
/** Of an answer, at least this much arrives after the leader has begun to hear. */
const HEARD_SECONDS = 0.15;
/** From the token to the answer's being ready. A later answer is dropped, since data would be missed. */
const REACTION_SECONDS = 0.2;
const MIN_TOKEN_CHIPS_PER_BIT = 8;

export const TOKEN = Uint8Array.of(0x7e);

export interface TurnPlan {
  readonly dataFrames: number;
  readonly reactionSeconds: number;
  readonly answerSeconds: number;
  readonly listenSeconds: number;
  readonly tokenFormat: FeedbackFormat;
  /** Shared between the follower's threads: the sample at which it last heard a token. */
  readonly tokenSample: Float64Array;
}

/** Each radio may be deaf and mute for anything up to `deafSeconds` at each switch. */
export function turnPlanOf(layout: AirLayout, port: RadioPort, deafSeconds: number): TurnPlan {
  const feedback = layout.feedback as FeedbackFormat;
  // Whole blocks delay each step, and a burst has some of silence at either end.
  const blockSeconds = port.blockSamples / port.settings.rateHz;
  const reactionSeconds = REACTION_SECONDS + 2 * blockSeconds;
  const answerSeconds = deafSeconds + HEARD_SECONDS + 2 * blockSeconds;
  const chipsPerBit = Math.max(MIN_TOKEN_CHIPS_PER_BIT, feedback.chipsPerBit);
  return {
    dataFrames: Math.max(1, Math.floor(DATA_SECONDS / layout.frameSeconds)),
    reactionSeconds,
    answerSeconds,
    listenSeconds: reactionSeconds + 2 * deafSeconds + answerSeconds + 8 * blockSeconds,
    tokenFormat: { ...feedback, messageBytes: TOKEN.length, chipsPerBit },
    tokenSample: new Float64Array(new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT)),
  };
}
