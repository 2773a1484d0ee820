import { expect, test } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { GaussianNoise } from "../../src/dsp/noise.js";
import { Random } from "../../src/dsp/random.js";
import { scaleIq } from "../../src/dsp/vector.js";
import { burstSeconds } from "../../src/frame/feedback.js";
import { FeedbackReceiver } from "../../src/rx/feedback.js";
import { FeedbackTransmitter } from "../../src/tx/feedback.js";

const format = { chipRateHz: 500e3, messageBytes: 10, chipsPerBit: 4, preambleChips: 256, maxCfoHz: 40e3 };
const RATE_HZ = 1.1e6;
const spacing = burstSeconds(format) * RATE_HZ;
const rms = (values: number[]) =>
  Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

/** Bursts back to back, each with its own offset, and every other one `stepDb` stronger. */
function exchange(bursts: number, snrDb: number, stepDb = 0) {
  const arena = new Arena();
  const random = new Random(2);
  const noise = new GaussianNoise(arena, 3);
  const heard = [];
  const transmitter = new FeedbackTransmitter(arena, format, RATE_HZ, 1);
  const receiver = new FeedbackReceiver(arena, format, RATE_HZ, {
    hear: (message, arrival) => heard.push({ message: message.slice(), ...arrival }),
  });
  const block = arena.iq(Math.ceil(spacing));
  const count = block.re.length;
  const sent = [];
  for (let n = 0; n < bursts + 4; n++) {
    const message = Uint8Array.from({ length: 10 }, (_, at) => (at === 0 ? n : random.below(256)));
    sent.push({ message, sample: n * count + 30 + random.uniform(), cfoHz: 80e3 * (random.uniform() - 0.5) });
    if (n < bursts) transmitter.send(message, sent[n].sample, sent[n].cfoHz);
    transmitter.read([block], count);
    scaleIq(block, 0, 10 ** (((n % 2) * stepDb) / 20), block, 0, count);
    noise.addTo(block, 0, count, (RATE_HZ / format.chipRateHz) * 10 ** (-snrDb / 10));
    receiver.write([block], count);
  }
  arena.release();
  return heard.map((burst) => ({ ...burst, truth: sent[burst.message[0]] }));
}

test("bursts back to back, 20 dB apart, all arrive with their time, offset and SNR", () => {
  const heard = exchange(200, 5, 20);
  expect(heard.map(({ message }) => message[0])).toEqual(Array.from({ length: 200 }, (_, n) => n));
  for (const { message, truth } of heard) expect(message).toEqual(truth.message);
  const weak = heard.filter(({ message }) => message[0] % 2 === 0);
  expect(rms(weak.map(({ sample, truth }) => sample - truth.sample))).toBeLessThan(0.15);
  // The Cramér-Rao bound for these 704 chips at 5 dB is 6 Hz.
  const cfoErrorHz = rms(weak.map(({ cfoHz, truth }) => cfoHz - truth.cfoHz));
  expect(cfoErrorHz).toBeGreaterThan(4);
  expect(cfoErrorHz).toBeLessThan(10);
  expect(rms(weak.map((burst) => 10 * Math.log10(burst.signalPower / burst.noisePower) - 5))).toBeLessThan(
    0.7,
  );
});

test("messages need about -2 dB, and none is ever heard wrong", () => {
  expect(exchange(200, -1).length).toBeGreaterThan(195);
  const few = exchange(200, -6);
  expect(few.length).toBeLessThan(100);
  for (const { message, truth } of few) expect(message).toEqual(truth.message);
});
