import { expect, test } from "vitest";
import { checkEmulatorSettings, emulatorSchema, multipathOf } from "../../src/channel/settings.js";
import { InputError } from "../../src/common/errors.js";
import { applySettings } from "../../src/common/settings.js";

const typed = (values: Record<string, unknown>) => applySettings(emulatorSchema, values, "emulator.");

test("every key has a description and a default, and the default is white noise at 20 dB", () => {
  const settings = typed({});
  expect(Object.keys(settings)).toEqual(Object.keys(emulatorSchema.shape));
  for (const key of Object.values(emulatorSchema.shape)) expect(key.description).toBeTruthy();
  expect(settings).toMatchObject({ channel: "awgn", snr: 20, speed: 3, carrier: 2e9 });
  expect(multipathOf(settings).paths).toEqual([{ delaySeconds: 0, power: 1, steadyShare: 1, phaseRad: 0 }]);
  expect(multipathOf(typed({ speed: 120 })).dopplerHz).toBeCloseTo(222.4, 1);
});

test.each([
  ["peda", 46],
  ["pedb", 633],
  ["veha", 370],
  ["vehb", 4001],
])("%s has unit power and an RMS delay spread of %d ns", (channel, spreadNs) => {
  const { paths } = multipathOf(typed({ channel }));
  const moment = (order: number) =>
    paths.reduce((sum, path) => sum + path.power * (1e9 * path.delaySeconds) ** order, 0);
  expect(moment(0)).toBeCloseTo(1, 12);
  expect(Math.sqrt(moment(2) - moment(1) ** 2)).toBeCloseTo(spreadNs, 0);
});

test.each([
  ["0:0:steady:-90,1.5us:-10"],
  ["0s:10dB:steady:-90, 1500 ns : 0 dB : fading"],
  ["[0:0:steady:-90,1.5e-6:-10]"],
  ["0:0:Steady:−90,1.5µs:−10"],
  [["0:0:steady:-90", "0.0015ms:-10"]],
])("taps may be written %j, and select themselves", (taps) => {
  const settings = typed({ taps });
  expect(multipathOf(settings).paths).toEqual([
    { delaySeconds: 0, power: expect.closeTo(1 / 1.1, 12), steadyShare: 1, phaseRad: -Math.PI / 2 },
    {
      delaySeconds: expect.closeTo(1.5e-6, 15),
      power: expect.closeTo(0.1 / 1.1, 12),
      steadyShare: 0,
      phaseRad: 0,
    },
  ]);
  expect(typed(JSON.parse(JSON.stringify(settings)))).toEqual(settings);
});

test.each([
  ["0:0,310:-1", /emulator.taps must have delays from 0 to 1ms.*310:-1/],
  ["-1ns:0", /delays from 0/],
  ["1,0.5", /must be a list of DELAY:DB/],
  ["0:0,", /must be a list/],
  ["0:0:fixed", /steady/],
  ["0:0:fading:90", /must be a list/],
  ["0:x", /must be a list/],
  ["0:999", /powers within/],
  [[{ delay: 0 }], /must be a list.*-9, got/],
  [Array(65).fill("0:0"), /at most 64 paths/],
])("taps %j are refused", (taps, message) => {
  expect(() => typed({ taps })).toThrow(InputError);
  expect(() => typed({ taps })).toThrow(message);
});

test("custom needs taps, and a channel with its own paths takes none", () => {
  expect(() => checkEmulatorSettings(typed({ channel: "custom" }))).toThrow(/needs emulator.taps/);
  for (const channel of ["veha", "rician", "rayleigh"])
    expect(() => checkEmulatorSettings(typed({ channel, taps: "0:0" }))).toThrow(/has its own paths/);
});
