import { expect, test } from "vitest";
import { axisOf, ebn0ValuesOf, shardOf } from "../../src/cli/sweep/axes.js";
import { planOf } from "../../src/cli/sweep/plan.js";
import { InputError } from "../../src/common/errors.js";

const plan = (flags) => planOf({ logLevel: "info", ebn0: "4", ...flags });

test.each([
  ["0:2:6", [0, 2, 4, 6]],
  ["-4:3:3", [-4, -1, 2]],
  ["0:0.1:0.3", [0, 0.1, 0.2, 0.3]],
  ["-0.3:0.1:0", [-0.3, -0.2, -0.1, 0]],
  ["2:4", [2, 3, 4]],
  ["-3", [-3]],
  ["7dB, 1:1:2,7", [7, 1, 2]],
])("--ebn0 %s", (text, values) => expect(ebn0ValuesOf(text)).toEqual(values));

test.each(["", "6:2:0", "0:0:6", "0:-1:6", "1,,2", "0:1:2:3", "low", "0:1e-9:1", "0::4"])(
  "--ebn0 %j is refused",
  (text) => expect(() => ebn0ValuesOf(text)).toThrow(InputError),
);

test("--vary takes words, ranges, paths and bracketed lists", () => {
  expect(axisOf("weights=[0.8,1],[1,1]").values).toEqual(["[0.8,1]", "[1,1]"]);
  expect(axisOf("codes=1:2:5,8").values).toEqual([1, 3, 5, "8"]);
  expect(axisOf("emulator.taps=0:0:steady,[0:0,1us:-3]").values).toEqual(["0:0:steady", "[0:0,1us:-3]"]);
  for (const text of ["codes", "codes=", "w=[1,2", "codes=8:1:2"])
    expect(() => axisOf(text)).toThrow(InputError);
});

test("shards count from 1", () => {
  expect(shardOf("2/3")).toEqual({ index: 2, count: 3 });
  for (const text of ["0/3", "4/3", "1", "1/0"]) expect(() => shardOf(text)).toThrow(/from 1 to n/);
});

test("axes multiply, over the keys of scheme, waveform and emulator", async () => {
  const vary = ["codes=4,8", "rollOff=0.5", "emulator.taps=[0:0,1us:-3]"];
  const { state } = await plan({ level: "waveform", ebn0: "1,2", vary });
  expect(state.points.map(({ parameters, ebn0Db }) => `${parameters.codes}@${ebn0Db}`)).toEqual([
    "4@1",
    "4@2",
    "8@1",
    "8@2",
  ]);
  expect(state.points[3]).toMatchObject({ parameters: { rollOff: 0.5 }, emulator: { taps: "0:0,1us:-3" } });
});

test("a scheme has its paper's settings at both levels, and a profile its own", async () => {
  for (const level of ["ideal", "waveform"]) {
    expect((await plan({ level, scheme: "ci-dscdma" })).state.points[0].parameters.fec).toBe("none");
    expect((await plan({ level })).state.points[0].parameters.fec).toBe("conv12");
  }
});

test.each([
  [{ vary: ["codez=1,2"] }, /did you mean codes/],
  [{ vary: ["codes=10,13"] }, /codes must be at most 12/],
  [{ vary: ["codes=1", "codes=2"] }, /twice/],
  [{ vary: ["emulator.cfo=0,1k"] }, /same curve/],
  [{ vary: ["rollOff=0.1,0.2"] }, /same curve/],
  [{ vary: ["speedKmh=3,30"], level: "waveform" }, /same curve/],
  [{ vary: ["key=1:1:200", "taps=1:1:200"] }, /10000 points/],
  [{ scheme: "ci-dscdma", profile: "hsdpa" }, /not both/],
  [{ snr: "3" }, /--ebn0/],
  [{ channel: "clean" }, /no noise/],
  [{ speed: "30" }, /needs --channel/],
  [{ ebn0: "400" }, /within/],
  [{ ebn0: undefined }, /needs --ebn0/],
  [{ level: "waveform", set: ["receiver=mfb"] }, /only at the ideal level/],
])("%j is refused", (flags, message) => expect(plan(flags)).rejects.toThrow(message));

test("a key that changes nothing at this level is named", async () => {
  expect((await plan({ level: "waveform", set: ["channel=fixed"] })).warnings).toEqual([
    expect.stringMatching(/^channel has no effect/),
  ]);
  expect((await plan({ channel: "veha", ppm: "5" })).warnings).toEqual([
    expect.stringMatching(/^emulator.ppm has no effect/),
  ]);
});
