// What the parsers of the air make of damaged input.
import fc from "fast-check";
import { afterAll, expect, test, vi } from "vitest";
import { Arena } from "../../src/dsp/arena.js";
import { Call } from "../../src/frame/access-messages.js";
import { isSealed, sealMessage } from "../../src/frame/feedback-burst.js";
import { blankHeader, HEADER_CODED_BITS, HeaderCodec, SETUP_TAG_MODULUS } from "../../src/frame/header.js";
import { PacketCodec } from "../../src/frame/packet.js";
import { layoutOf, PROFILES, setupOf } from "../../src/frame/profiles.js";
import { describeSetup, Emulator, Receiver, Transmitter } from "../../src/index.js";
import { createSender } from "../../src/link/feedback/sender.js";

const arena = new Arena();
afterAll(() => arena.release());
const placesBelow = (limit: number, maxLength: number) =>
  fc.uniqueArray(fc.nat(limit - 1), { minLength: 1, maxLength });

test("a header with any damage is the one that was sent, or is refused and changes nothing", () => {
  const codec = new HeaderCodec(arena);
  const llrs = arena.f32(HEADER_CODED_BITS);
  const sent = { ...blankHeader(), frameNumber: 654_321, runId: 99, isLast: true };
  const outcomes = new Set();
  const damage = fc.array(fc.tuple(fc.nat(HEADER_CODED_BITS - 1), fc.float()), {
    maxLength: 400,
    size: "max",
  });
  const check = (changes) => {
    codec.encode(sent, llrs);
    for (const [at, value] of changes) llrs[at] = value;
    const header = blankHeader();
    const passed = codec.decode(llrs, header);
    outcomes.add(passed);
    expect(header).toEqual(passed ? sent : blankHeader());
  };
  fc.assert(fc.property(damage, check), { numRuns: 300 });
  expect(outcomes.size).toBe(2);
});

test("a packet with flipped bits, or of another frame or stream, never passes", () => {
  const slot = { user: 0, infoBits: 400 };
  const [sender, receiver, other] = [3, 3, 4].map((stream) => new PacketCodec(arena, slot, stream));
  const bits = arena.u8(400);
  const check = (payload: Uint8Array, flips: number[]) => {
    sender.chunk.bytes.set(payload);
    sender.chunk.length = payload.length;
    sender.encode(7, bits);
    expect([receiver.decode(7, bits), receiver.decode(8, bits), other.decode(7, bits)]).toEqual([
      true,
      false,
      false,
    ]);
    for (const at of flips) bits[at] ^= 1;
    expect(receiver.decode(7, bits)).toBe(false);
  };
  fc.assert(fc.property(fc.uint8Array({ maxLength: 39 }), placesBelow(400, 60), check), { numRuns: 300 });
  sender.chunk.length = 40;
  sender.encode(7, bits);
  expect(receiver.decode(7, bits), "a sound CRC over a length beyond the packet").toBe(false);
});

test("a feedback message with flipped bits fails its seal", () => {
  const check = (message: Uint8Array, flips: number[]) => {
    sealMessage(message);
    expect(isSealed(message)).toBe(true);
    for (const at of flips) message[at >> 3] ^= 1 << (at & 7);
    expect(isSealed(message)).toBe(false);
  };
  fc.assert(fc.property(fc.uint8Array({ minLength: 24, maxLength: 24 }), placesBelow(192, 40), check));
});

const names = PROFILES.map(({ name }) => name);

test.each(names.filter((name) => layoutOf(setupOf(name)).twoWay))(
  "%s sends a finite, bounded signal whatever feedback it hears",
  (profile) => {
    const setup = setupOf(profile);
    const { feedback, senders, defaultSampleRateHz: sampleRateHz, signalPower } = layoutOf(setup);
    const sender = createSender(arena, { setup, sampleRateHz, runId: 0 });
    const antennas = Array.from({ length: senders[0].antennas }, () => arena.iq(2048));
    const { messageBytes } = feedback;
    // Mostly zeros, so that many messages get past the checks of run, terminal and codebook.
    const byte = fc.oneof({ arbitrary: fc.constant(0), weight: 3 }, fc.nat(255));
    const anyMessage = fc.oneof(
      fc.array(byte, { minLength: messageBytes, maxLength: messageBytes }),
      fc.array(byte),
    );
    let samples = 0;
    const check = (message: number[], isBurst: boolean) => {
      const arrival = { sample: Math.max(0, samples - 4000), cfoHz: 0, signalPower, noisePower: 1e-4 };
      sender.inlet.hear(Uint8Array.from(message), isBurst ? arrival : undefined);
      expect(sender.read(antennas, 2048)).toBe(2048);
      samples += 2048;
      expect(Math.max(...antennas.map(({ re, im }) => Math.hypot(...re, ...im))) ** 2 / 2048).toBeLessThan(
        100 * signalPower,
      );
    };
    fc.assert(fc.property(anyMessage, fc.boolean(), check), { numRuns: 200, endOnFailure: true });
    expect(sender.feedback.messagesRejected).toBeGreaterThan(0);
  },
);

test.each(names)("%s says once that frames have a newer air format, and delivers none", (profile) => {
  const { encode } = HeaderCodec.prototype;
  const { write } = Call.prototype;
  vi.spyOn(HeaderCodec.prototype, "encode").mockImplementation(function (header, signs) {
    encode.call(this, { ...header, version: header.version + 1 }, signs);
  });
  vi.spyOn(Call.prototype, "write").mockImplementation(function (bytes) {
    write.call(Object.assign(this, { setupTag: SETUP_TAG_MODULUS }), bytes);
  });
  const transmitter = new Transmitter({ profile, frames: 2 });
  const sent = transmitter.read(2 ** 24);
  vi.restoreAllMocks();
  const events = [];
  const emulator = new Emulator({ signal: describeSetup({ profile }) });
  const receiver = new Receiver({ profile, onEvent: (event) => events.push(event) });
  expect([...receiver.write(emulator.process(sent)), ...receiver.end()]).toEqual([]);
  expect(events).toEqual(["newerFormat"]);
  for (const block of [transmitter, emulator, receiver]) block.dispose();
});
