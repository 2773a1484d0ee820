import { expect, test } from "vitest";
import type { DirectionLimits, RadioLimits } from "../../../hardware/soapy/limits.js";
import { parseRadioName } from "../../../hardware/soapy/name.js";
import { quirksOf } from "../../../hardware/soapy/quirks.js";
import { retuned, type StreamRequest, settingsFor } from "../../../hardware/soapy/settings.js";

const range = (min: number, max = min) => ({ min, max, step: 0 });
const reported: DirectionLimits = {
  channels: 1,
  frequenciesHz: [range(24e6, 1.76e9)],
  ratesHz: [range(225e3, 300e3), range(0.9e6, 3.2e6)],
  filtersHz: [1.75e6, 3.5e6, 6e6, 14e6].map((hz) => range(hz)),
  gains: Object.entries({ LNA: 40, AMP: 14, VGA: 62 }).map(([name, max]) => ({ name, ...range(0, max) })),
  antennas: ["RX"],
  format: "cs8",
  fullScale: 128,
};
const dongle: RadioLimits = {
  driver: "other",
  hardware: "X",
  isFullDuplex: false,
  clockSources: [],
  receive: reported,
};
const hackrf = { ...dongle, driver: "hackrf", receive: quirksOf("hackrf").correct?.("receive", reported) };
const wide = { channels: 1, frequencyHz: 915e6, bandwidthHz: 4.68e6, wantedRateHz: 7.68e6, queueSeconds: 1 };
const narrow = { ...wide, bandwidthHz: 1.46e6, wantedRateHz: 2.4e6 };
const onHackrf = (changes: Partial<StreamRequest>) => settingsFor(hackrf, "receive", { ...wide, ...changes });

test("a radio gets a rate that it likes, and is tuned off-centre where that leaves room", () => {
  expect(onHackrf({})).toMatchObject({ rateHz: 8e6, offsetHz: 0, filterHz: 6e6, biasTee: false });
  expect(onHackrf({ rateHz: 20e6 })).toMatchObject({ offsetHz: 2.49e6, filterHz: 14e6 });
  expect(onHackrf(narrow)).toMatchObject({ rateHz: 8e6, offsetHz: 880e3 });
  expect(onHackrf({ ...narrow, frequencyHz: 1.5e6 }).offsetHz).toBe(-880e3);
  expect(settingsFor(dongle, "receive", narrow)).toMatchObject({ rateHz: 2.4e6, offsetHz: 0 });
  expect(() => settingsFor(dongle, "receive", wide)).toThrow(/too slow for a signal 4.68 MHz wide/);
  expect(() => settingsFor(dongle, "transmit", narrow)).toThrow("X cannot transmit");
});

test("gain starts at its lowest, and no total switches the amplifier on", () => {
  expect(onHackrf({}).gains).toEqual({ LNA: 0, AMP: 0, VGA: 0 });
  for (let total = 0; total <= 102; total++) {
    const { LNA, VGA, AMP } = onHackrf({ gain: `${total}` }).gains;
    expect([LNA + VGA, LNA % 8, VGA % 2, AMP]).toEqual([total - (total % 2), 0, 0, 0]);
  }
});

test.each([
  [{ gain: "LNA=41" }, "LNA must be 0 to 40 dB in steps of 8, got 41"],
  [{ gain: "LNA=20" }, "steps of 8"],
  [{ gain: "AMP=5" }, "0 or 14 dB"],
  [{ gain: "103" }, "must be 0 to 102 dB"],
  [{ gain: "IF=3" }, "valid: LNA"],
  [{ gain: "LNA=" }, "the value is empty"],
  [{ rateHz: 50e6 }, "2 Msps to 20 Msps"],
  [{ frequencyHz: 915 }, "1 MHz to 6 GHz"],
  [{ channels: 2 }, "this setup needs 2"],
  [{ offsetHz: 2e6 }, "±1660000 Hz"],
  [{ antenna: "B" }, "valid: RX"],
  [{ biasTee: true }, "no bias tee"],
])("%o is refused", (changes, message) => expect(() => onHackrf(changes)).toThrow(message));

test("retuning keeps what it does not name", () => {
  const before = onHackrf({ gain: "lna=16,AMP=14" });
  expect(retuned(hackrf, before, { gain: "VGA=20" })).toEqual({
    ...before,
    gains: { LNA: 16, AMP: 14, VGA: 20 },
  });
  expect(() => retuned(hackrf, before, { frequencyHz: 7e9 })).toThrow("6 GHz");
});

test("a radio's name must have a driver", () => {
  expect(parseRadioName("soapy:serial=1, driver=HackRF").args).toBe("driver=hackrf,serial=1");
  for (const name of ["soapy:", "soapy:serial=1", "soapy:driver="])
    expect(() => parseRadioName(name)).toThrow("must name one driver");
});
