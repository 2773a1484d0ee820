// The least waveform on the access layer: terminals take turns within the body, with uncoded BPSK.
import { emulatorSchema } from "../../../src/channel/settings.js";
import { applySettings } from "../../../src/common/settings.js";
import { Arena } from "../../../src/dsp/arena.js";
import { rootRaisedCosine } from "../../../src/dsp/pulses.js";
import { accessLayoutOf, accessPlanOf } from "../../../src/frame/access.js";
import { runChain } from "../../../src/link/chain.js";
import { BaseStation } from "../../../src/rx/access/base-station.js";
import { FeedbackReceiver } from "../../../src/rx/feedback.js";
import { AccessTerminal } from "../../../src/tx/access.js";
import { FeedbackTransmitter } from "../../../src/tx/feedback.js";

const CHIP_RATE_HZ = 250e3;
export const RATE_HZ = 2 * CHIP_RATE_HZ;
const BITS = 128;
const PILOTS = 32;
const REPEATS = 4;
const TURN_CHIPS = PILOTS + REPEATS * BITS + 8;
const pulse = rootRaisedCosine(0.22);
const pilotAt = (n: number) => ((n * n + 3 * n) % 7 < 3 ? 1 : -1);
/** Turns chips a quarter at a time, so that the signal is circular. */
const isOnQ = (n: number) => (n & 1) === 1;

export function toyPlan(terminals: number, keys = {}, changes = {}) {
  const shape = {
    chipRateHz: CHIP_RATE_HZ,
    slots: Array.from({ length: terminals }, (_, user) => ({ user, infoBits: BITS })),
    antennas: 1,
    bodyChips: Math.max(4, terminals) * TURN_CHIPS,
    bodySamplesPerChip: 1,
    bandwidthChips: 1.22,
    crestDb: 6,
    dataChips: REPEATS * BITS,
    soundingBoostDb: 0,
    toleranceChips: 0.25,
    toleranceHz: 20,
    indexBits: 3,
    codebookVersion: 1,
  };
  return accessPlanOf({ ...shape, ...changes }, keys);
}

export function toyTerminal(arena: Arena, plan, options) {
  const bits = arena.u8(BITS);
  const sent: { frameNumber: number; index: number }[] = [];
  const modulate = (frameNumber, index, out) => {
    sent.push({ frameNumber, index });
    for (let n = 0; n < PILOTS + REPEATS * BITS; n++)
      (isOnQ(n) ? out.im : out.re)[options.station * TURN_CHIPS + n] =
        n < PILOTS ? pilotAt(n) : 1 - 2 * bits[(n - PILOTS) % BITS];
  };
  const all = { sampleRateHz: RATE_HZ, runId: 7, hasFeedback: true, ...options };
  return Object.assign(new AccessTerminal(arena, all, plan, { bits, pulse, modulate }), { sent });
}

export function toyBase(arena: Arena, plan, options) {
  const bits = arena.u8(BITS);
  const seen: { frameNumber: number; terminal: number; timingChips: number; cfoHz: number; power: number }[] =
    [];
  const decide = (frame, terminal: number) => {
    const { re, im } = frame.samples[0];
    const at = terminal * TURN_CHIPS;
    const chip = (n: number) => (isOnQ(n) ? [im[at + n], -re[at + n]] : [re[at + n], im[at + n]]);
    const gain = [0, 0];
    for (let n = 0; n < PILOTS; n++) for (const rail of [0, 1]) gain[rail] += pilotAt(n) * chip(n)[rail];
    for (let bit = 0; bit < BITS; bit++) {
      let sum = 0;
      for (let n = PILOTS + bit; n < PILOTS + REPEATS * BITS; n += BITS)
        sum += chip(n)[0] * gain[0] + chip(n)[1] * gain[1];
      bits[bit] = sum < 0 ? 1 : 0;
    }
    frame.check(terminal, bits, 1);
    const { frameNumber, timingChips, cfoHz, powers } = frame;
    seen.push({
      frameNumber,
      terminal,
      timingChips: timingChips[terminal],
      cfoHz: cfoHz[terminal],
      power: powers[terminal],
    });
  };
  const receive = (frame) => {
    for (let terminal = 0; terminal < plan.terminals; terminal++)
      if (frame.present[terminal]) decide(frame, terminal);
    frame.index = 1 + (frame.indexFrameNumber % 7);
  };
  const body = { pulse, receive, probes: undefined };
  return Object.assign(new BaseStation(arena, { sampleRateHz: RATE_HZ, ...options }, plan, body), { seen });
}

export const SPREAD = { terminalPpm: 20, terminalRange: 3000, terminalSpread: 20 };

/** `route` may stand between the air and a terminal's inlet: it gets that terminal and returns an inlet. */
export function runToy(
  plan,
  { seconds, emulator = {}, seed = 1, terminalsPlan = plan, route, payloads, meddle },
) {
  const arena = new Arena();
  const layout = accessLayoutOf(plan);
  const notes: string[] = [];
  const chunks = plan.slots.map(() => []);
  const onNote = (_, text: string) => notes.push(text);
  const onPacket = (chunk) => chunks[chunk.stream].push(...chunk.bytes.subarray(0, chunk.length));
  const frames = seconds && Math.round(seconds / plan.frameSeconds);
  const senders = plan.slots.map((_, station) => {
    const terminal = toyTerminal(arena, terminalsPlan, { station, frames, onNote, payloads });
    const inlet = route?.(terminal, station) ?? terminal.inlet;
    return Object.assign(terminal, { reverse: new FeedbackReceiver(arena, plan.beacon, RATE_HZ, inlet) });
  });
  const outlet = new FeedbackTransmitter(
    arena,
    plan.beacon,
    RATE_HZ,
    plan.signalPower * 10 ** (plan.beacon.boostDb / 10),
  );
  const base = Object.assign(toyBase(arena, plan, { outlet, onNote, onPacket }), { reverse: outlet });
  const settings = applySettings(emulatorSchema, { carrier: 915e6, snr: 20, ...emulator });
  meddle?.(senders, base);
  runChain(arena, { layout, sampleRateHz: RATE_HZ, channel: { settings, seed }, senders, listeners: [base] });
  arena.release();
  const packetsSent = senders.reduce((sum, { counters }) => sum + counters.packetsSent, 0);
  return { senders, base, notes, chunks, packetsSent };
}
