import { Arena } from "../../dsp/arena.js";
import { GaussianNoise } from "../../dsp/noise.js";
import { type McParameters, tapAmplitudesOf } from "./parameters.js";
import { Precoder } from "./precoder.js";
import { Selector } from "./selector.js";
import { Tables, tableSeed } from "./tables.js";
import { drawTaps, ResponseBuilder } from "./taps.js";

const TRAINING_CHANNELS = 1000;
/** As many as the widest index can name. */
const MOST_ENTRIES = 256;

const rankings = new Map<string, readonly Int32Array[]>();

function rank(parameters: McParameters, noisePower: number): Int32Array[] {
  const { link, users, antennas, taps, candidates } = parameters;
  const arena = new Arena();
  const tables = new Tables(arena, parameters, candidates);
  const selector = new Selector(arena, { ...parameters, select: "sumSinr" }, tables);
  const precoder = new Precoder(arena, parameters);
  const noise = new GaussianNoise(arena, tableSeed(parameters, "training"));
  const responses = ResponseBuilder.forTaps(arena, users * antennas, taps);
  const gains = arena.iq(users * antennas * taps);
  const scored = tables.orders.map((order) => ({ order, score: 0 }));
  selector.prepare(noisePower, 0);
  for (let draw = 0; draw < TRAINING_CHANNELS; draw++) {
    drawTaps(noise, tapAmplitudesOf(parameters), gains);
    responses.build(gains, precoder.channel, 0);
    if (link === "down") precoder.compute(noisePower);
    const seen = link === "down" ? precoder.predict() : precoder.channel;
    for (const candidate of scored) candidate.score += selector.score(seen, 0, candidate.order);
  }
  scored.sort((a, b) => b.score - a.score);
  const best = scored.slice(0, MOST_ENTRIES).map(({ order }) => order.slice());
  arena.release();
  return best;
}

/**
 * The paper's "maximum average sum SINR" codebook: the random candidates that score best on average
 * at this load and noise power, best first. Setups that differ only in `indexBits` share one training.
 */
export function massCodebook(parameters: McParameters, noisePower: number): readonly Int32Array[] {
  const name = JSON.stringify([{ ...parameters, indexBits: 0, select: "" }, noisePower]);
  const ranking = rankings.get(name) ?? rank(parameters, noisePower);
  rankings.set(name, ranking);
  return ranking;
}
