import { expect, test } from "vitest";
import { setupOf } from "../../src/frame/profiles.js";
import { Air } from "../support/air.js";

const FRAMES = 40;
const air = new Air(setupOf("layers"));
const sent = air.transmit({ frames: FRAMES });

/** The share of the sent packets of each priority that arrive. */
function arrivals(settings) {
  const { packets } = air.receive(air.impair(sent, settings));
  const [high, low] = ["high", "low"].map(
    (layer) => packets.filter(({ stream }) => air.layout.slots[stream].layer === layer).length / (4 * FRAMES),
  );
  return { high, low };
}

test("four users have two streams each, at 1.2 Mchip/s", () => {
  expect(air.layout.slots.map(({ user, layer }) => `${user} ${layer}`)).toEqual(
    [0, 1, 2, 3].flatMap((user) => [`${user} high`, `${user} low`]),
  );
  expect(air.layout.chipRateHz).toBe(1.2e6);
});

test.each([40, -40])("every packet crosses peda with the clock and the carrier %i ppm off", (ppm) => {
  const result = air.receive(air.impair(sent, { channel: "peda", snr: 25, ppm, cfo: 915 * ppm }));
  expect(result).toMatchObject({ packetsOk: 8 * FRAMES, packetsFailed: 0, bitErrors: 0 });
  expect(result.clockPpm).toBeCloseTo(ppm, 0);
});

test("echoes many chips long are equalised", () => {
  expect(arrivals({ channel: "vehb", speed: 50, snr: 15 })).toEqual({ high: 1, low: 1 });
});

test.each([-3.5, -2.75, -2])(
  "at %d dB on awgn, high-priority packets arrive and low-priority ones do not",
  (snr) => {
    const { high, low } = arrivals({ snr });
    expect(high).toBeGreaterThan(0.9);
    expect(low).toBeLessThan(0.5);
  },
);

test("below that range the high priority fails too, and above it the low priority arrives", () => {
  expect(arrivals({ snr: -5.5 }).high).toBeLessThan(0.5);
  expect(arrivals({ snr: -0.5 }).low).toBeGreaterThan(0.8);
});
