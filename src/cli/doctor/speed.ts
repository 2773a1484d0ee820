// The sample rate that one core sustains at each end of a link, through the emulator and in closed loop.
import { emulatorSchema } from "../../channel/settings.js";
import { formatQuantity } from "../../common/quantity.js";
import { Arena, type Iq } from "../../dsp/arena.js";
import { chainStages } from "../../link/chain.js";
import { createListener } from "../../link/feedback/listener.js";
import { createSender } from "../../link/feedback/sender.js";
import type { Air } from "../../link/plan.js";
import type { Finding } from "./finding.js";

const CHANNEL = { channel: "awgn", snr: 15 };
/** Timing begins once packets have been decoded for this long, so that the code is optimised. */
const WARM_UP_MS = 500;
const TIMED_MS = 700;
/** In signal time: a setup that has decoded nothing by then is timed as it is. */
const JOINING_SECONDS = 2;
/** A driver and the operating system need some time too. */
const HEADROOM = 1.25;

type Streaming<Result> = (antennas: readonly Iq[], count: number) => Result;

/** Of one station. */
class Stopwatch {
  busyMs = 0;

  around<Result>(call: Streaming<Result>): Streaming<Result> {
    return (antennas, count) => {
      const startMs = performance.now();
      const result = call(antennas, count);
      this.busyMs += performance.now() - startMs;
      return result;
    };
  }
}

/** In samples a second, of the slowest station at each end. */
function sustainedRates({ setup, layout, sampleRateHz }: Air): { transmit: number; receive: number } {
  const arena = new Arena();
  try {
    const sending = layout.senders.map(() => new Stopwatch());
    const listening = layout.listeners.map(() => new Stopwatch());
    const senders = sending.map((watch, station) => {
      const sender = createSender(arena, { setup, sampleRateHz, station, runId: 1 });
      const { reverse } = sender;
      if (reverse) reverse.write = watch.around(reverse.write.bind(reverse));
      return Object.assign(sender, { read: watch.around(sender.read.bind(sender)) });
    });
    const listeners = listening.map((watch, station) => {
      const listener = createListener(arena, { setup, sampleRateHz, station });
      return Object.assign(listener, { write: watch.around(listener.write.bind(listener)) });
    });
    const channel = { settings: emulatorSchema.parse(CHANNEL), seed: 1 };
    const stages = chainStages(arena, { layout, sampleRateHz, channel, senders, listeners });
    const runWhile = (goesOn: () => boolean): void => {
      while (goesOn() && !stages[0].done)
        for (const stage of stages) if (!stage.done && stage.ready) stage.step();
    };
    const runFor = (durationMs: number, leastSamples: number): void => {
      const endMs = performance.now() + durationMs;
      const endSample = stages[0].samples + leastSamples;
      runWhile(() => performance.now() < endMs || stages[0].samples < endSample);
    };
    const isJoining = (): boolean => listeners[0].slotCounters.every(({ packetsOk }) => packetsOk === 0);
    runWhile(() => isJoining() && stages[0].samples < JOINING_SECONDS * sampleRateHz);
    runFor(WARM_UP_MS, layout.twoWay ? (layout.warmUpSeconds ?? 0) * sampleRateHz : 0);
    for (const watch of [...sending, ...listening]) watch.busyMs = 0;
    const firstSample = stages[0].samples;
    runFor(TIMED_MS, 10 * layout.frameSeconds * sampleRateHz);
    const rateOf = (watches: readonly Stopwatch[]): number =>
      Math.round(
        (1000 * (stages[0].samples - firstSample)) / Math.max(...watches.map(({ busyMs }) => busyMs)),
      );
    return { transmit: rateOf(sending), receive: rateOf(listening) };
  } finally {
    arena.release();
  }
}

export function checkSpeed(air: Air): Finding {
  const { transmit, receive } = sustainedRates(air);
  const { setup, sampleRateHz } = air;
  const share = Math.min(transmit, receive) / (HEADROOM * sampleRateHz);
  const [needs, sends, receives] = [sampleRateHz, transmit, receive].map((hz) =>
    formatQuantity(Number(hz.toPrecision(3)), "sps"),
  );
  const chipRate = formatQuantity(Number((share * air.layout.chipRateHz).toPrecision(2)), "").replace(
    " ",
    "",
  );
  return {
    check: "speed",
    text: `${setup.profile} needs ${needs}; one core sends ${sends} and receives ${receives}`,
    advice:
      share >= 1 ? undefined : `close other programs, or use --set chipRate=${chipRate} or less at both ends`,
    values: { profile: setup.profile, neededSps: sampleRateHz, transmitSps: transmit, receiveSps: receive },
  };
}
