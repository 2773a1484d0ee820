import { expect, test } from "vitest";
import { Random } from "../../../src/dsp/random.js";
import { RATE_HZ, runToy, SPREAD, toyPlan } from "./toy.js";

const plan = toyPlan(2);
const OFFSETS = { ...SPREAD, terminalSpread: 6 };

/** Holds each message back, and gives it the arrival that `change` returns. */
function delayed(seconds: number, change) {
  return (terminal, station) => {
    const queue = [];
    return {
      hear(message, arrival) {
        queue.push({ message: message.slice(), arrival: { ...arrival } });
        while (queue.length > 0 && queue[0].arrival.sample <= arrival.sample - seconds * RATE_HZ) {
          const oldest = queue.shift();
          terminal.inlet.hear(oldest.message, change(oldest.arrival, station));
        }
      },
    };
  };
}

function expectAligned({ base, packetsSent }, joinedSeconds: number) {
  for (const status of base.terminals) {
    expect(status.state).toBe("joined");
    expect(status.joinedSeconds).toBeLessThan(joinedSeconds);
  }
  expect(packetsSent).toBeGreaterThan(30);
  expect(base.counters.packetsOk).toBe(packetsSent);
  for (const { timingChips } of base.seen) expect(Math.abs(timingChips)).toBeLessThan(0.3);
}

test("datagrams, which show neither time nor carrier, align the terminals", () => {
  expectAligned(runToy(plan, { seconds: 0.8, emulator: OFFSETS, route: delayed(0, () => undefined) }), 0.5);
});

test("datagrams that are a second late do so too, and the loop does not ring", () => {
  expectAligned(runToy(plan, { seconds: 5.2, emulator: OFFSETS, route: delayed(1, () => undefined) }), 4);
});

test.each([
  ["far apart", (station) => [41_234.5, -20_777][station]],
  ["one window apart, which a sounding cannot see", () => 2 * plan.windowChips],
])("terminals join although their two sample counts are %s", (_, offsetOf) => {
  const route = delayed(0, (arrival, station) => ({
    ...arrival,
    sample: arrival.sample + offsetOf(station),
  }));
  const { base } = runToy(plan, { seconds: 0.8, emulator: OFFSETS, route });
  for (const { packetsOk, packetsFailed } of base.slotCounters) {
    expect(packetsOk).toBeGreaterThan(25);
    expect(packetsFailed).toBeLessThan(3);
  }
});

test.each([64, 75, 1000])(
  "when the base station's input slips by %i samples, calls bring the terminals back",
  (lost) => {
    const meddle = (_, base) => {
      const write = base.write.bind(base);
      let hasSlipped = false;
      base.write = (antennas, count) => {
        const slips = !hasSlipped && base.counters.samples > 0.3 * RATE_HZ;
        hasSlipped ||= slips;
        write(antennas, slips ? count - lost : count);
      };
    };
    const { base, packetsSent } = runToy(plan, { seconds: 0.8, emulator: OFFSETS, meddle });
    const lostSeconds = ((packetsSent - base.counters.packetsOk) / 2) * plan.frameSeconds;
    expect(lostSeconds).toBeGreaterThan(0);
    expect(lostSeconds).toBeLessThan(0.25);
  },
);

test("through a blackout terminals coast on interleaver 0, and then close the loop again", () => {
  const route = (terminal) => ({
    hear(message, arrival) {
      if (Math.abs(arrival.sample / RATE_HZ - 0.8) > 0.3) terminal.inlet.hear(message, arrival);
    },
  });
  const run = runToy(plan, { seconds: 1.3, emulator: OFFSETS, route });
  const { feedback, sent } = run.senders[0];
  const indexAt = (seconds) =>
    sent.find(({ frameNumber }) => frameNumber * plan.frameSeconds > seconds).index;
  expectAligned(run, 0.2);
  expect([0.4, 1, 1.25].map((seconds) => indexAt(seconds) > 0)).toEqual([true, false, true]);
  expect(feedback.state).toBe("closed");
  expect(feedback.messagesLost * plan.frameSeconds).toBeCloseTo(0.6, 1);
  expect(run.notes).toContain("terminal 0 hears no beacon, and goes on in open loop");
  expect(run.notes).toContain("terminal 0 hears the beacon");
});

test("replayed, random and short messages are rejected and stop no data", () => {
  const random = new Random(5);
  const route = (terminal) => {
    const heard = [];
    return {
      hear(message, arrival) {
        terminal.inlet.hear(message, arrival);
        heard.push(message.slice());
        if (heard.length < 3) return;
        terminal.inlet.hear(heard[random.below(heard.length)], arrival);
        terminal.inlet.hear(
          message.map(() => random.below(256)),
          { ...arrival, cfoHz: Number.NaN },
        );
        terminal.inlet.hear(message.subarray(3), undefined);
      },
    };
  };
  const run = runToy(plan, { seconds: 0.7, emulator: OFFSETS, route });
  const { messagesRejected, messagesUsed } = run.senders[0].feedback;
  expectAligned(run, 0.2);
  expect(messagesRejected).toBe(3 * (messagesUsed - 1));
});
