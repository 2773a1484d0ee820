// Each limit of docs/limits.md that no other test meets.
import { expect, test } from "vitest";
import { InputError } from "../../src/common/errors.js";
import { describeSetup, Emulator, Fft, Receiver, runSweep } from "../../src/index.js";

const setup = (profile: string, parameters) => () => describeSetup({ profile, parameters });
const signal = { sampleRateHz: 1e6, signalPower: 1 };

test.each([
  [setup("hsdpa", { packetChips: 2 ** 21 }), /to 1048576/],
  [setup("hsdpa", { stages: 33 }), /to 32/],
  [setup("hsdpa", { headerChips: 65_536 }), /to 32768/],
  [setup("layers", { users: 65 }), /to 64/],
  [setup("mccdma-down", { antennas: 16, dirBits: 12 }), /dirBits must be at most 11 with antennas=16/],
  [setup("ofdm-uplink", { users: 33 }), /32/],
  [setup("array-uplink", { antennas: 17 }), /16/],
  [() => describeSetup({ sampleRateHz: 1e9 }), /to 245.76M/],
  [
    () =>
      new Receiver({
        profile: "array-uplink",
        parameters: { antennas: 16, spreading: 256 },
        sampleRateHz: 32e6,
      }),
    /512 MiB/,
  ],
  [() => new Emulator({ signal, settings: { taps: Array(65).fill("0:0") } }), /64/],
  [() => new Emulator({ signal: { ...signal, receiveAntennas: 65 } }), /to 64/],
  [() => new Fft(2 ** 22), /to 2097152/],
  [() => runSweep({ ebn0Db: Array(10_001).fill(0) }), /to 10000/],
  [() => runSweep({ ebn0Db: [0], threads: 1025 }), /to 1024/],
])("past a limit the refusal names it: %#", async (call, limit) => {
  const error = await (async () => call())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(limit);
});
