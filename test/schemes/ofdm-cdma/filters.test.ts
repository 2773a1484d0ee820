import { afterEach, expect, test } from "vitest";
import { Arena } from "../../../src/dsp/arena.js";
import { GaussianNoise } from "../../../src/dsp/noise.js";
import { Random } from "../../../src/dsp/random.js";
import { GridChannel } from "../../../src/schemes/grid.js";
import { Canceller } from "../../../src/schemes/ofdm-cdma/canceller.js";
import { LinearFilter } from "../../../src/schemes/ofdm-cdma/linear-filter.js";
import { formatOf, parameterSchema } from "../../../src/schemes/ofdm-cdma/parameters.js";
import { slotValues } from "./oracle.js";

const arena = new Arena();
afterEach(() => arena.release());

test.each([
  [{ filter: "matched", countsResidual: false }, 5, true],
  [{ filter: "matched", countsResidual: true }, 70, true],
  [{ filter: "zf", csi: "none" }, 1, false],
  [{ filter: "zf", csi: "paper" }, 15, false],
  [{ filter: "zf", csi: "exact" }, 26, false],
  [{ filter: "mmse", csi: "exact" }, 32, false],
  [{ filter: "mmse", csi: "exact" }, 33, false],
  [{ filter: "mmse", csi: "paper" }, 41, false],
  [{ filter: "wlmmse", csi: "exact" }, 7, false],
  [{ filter: "wlmmse", csi: "exact" }, 64, false],
  [{ filter: "wlmmse", csi: "exact" }, 65, false],
  [{ filter: "wlmmse", csi: "exact" }, 3, true],
  [{ filter: "wlmmse", csi: "exact" }, 99, true],
])("%o with %i users (soft bits: %s) matches the oracle", (pass, users, hasSoftBits) => {
  // Seven symbols, so that the last one has no partner, in segments of three.
  const format = formatOf(parameterSchema.parse({ users, infoBits: 1 }));
  const channel = new GridChannel(arena, { ...format, segmentSymbols: 3 });
  const received = arena.iq(7 * 64);
  const noise = new GaussianNoise(arena, users);
  noise.addTo(channel.response, 0, channel.response.re.length, 1);
  noise.addTo(received, 0, received.re.length, 1);
  channel.noisePower = 0.4;
  const random = new Random(1);
  const canceller = new Canceller(arena, format);
  const { chips, soft, order, stride, llrs } = canceller;
  chips.set(chips.map(() => random.nextWord()));
  if (hasSoftBits) soft.set(soft.map(() => Math.tanh(4 * random.gaussian())));
  random.permutation(order);
  canceller.openCount = canceller.presentCount = users;
  if (pass.filter === "matched") canceller.match(received, channel, pass);
  else new LinearFilter(arena, canceller).filter(received, channel, pass, hasSoftBits);

  const ofUsers = (read) => Array.from({ length: users }, (_, user) => read(user));
  for (const slot of [0, 3, 5, 6, 13]) {
    const symbol = slot >> 1;
    const comb = Array.from({ length: 32 }, (_, v) => 2 * v + (slot & 1));
    const stack = ({ re, im }, start, gain) =>
      [re, im].flatMap((rail) => comb.map((f) => rail[start + f] * gain(f)));
    const chip = (user, f) =>
      (chips[user * stride + 2 * symbol + (f >> 5)] << (f & 31) < 0 ? -1 : 1) / Math.sqrt(32);
    const columns = ofUsers((user) =>
      stack(channel.response, channel.startOf(Math.floor(symbol / 3), user), (f) => chip(user, f)),
    );
    const y = stack(received, 64 * symbol, () => 1);
    const expected = slotValues(
      pass,
      columns,
      y,
      ofUsers((user) => soft[user * stride + slot]),
      0.4,
    );
    expected.forEach((value, user) => {
      expect(Math.abs(llrs[user * stride + slot] - value)).toBeLessThan(1e-3 * (1 + Math.abs(value)));
    });
  }
});
