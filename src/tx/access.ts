import { InputError } from "../common/errors.js";
import { amplitudeFromDb, dbFromPower } from "../common/units.js";
import type { Arena, Iq } from "../dsp/arena.js";
import type { Pulse } from "../dsp/pulses.js";
import { Mulberry32 } from "../dsp/random.js";
import { type AccessPlan, frameNumberOf, RISE_CHIPS } from "../frame/access.js";
import { ADMITTED, MAX_GAIN_DB, UNHEARD } from "../frame/access-messages.js";
import type { FeedbackStatus } from "../frame/feedback.js";
import { FrameCanvas, Part } from "./access-canvas.js";
import { BeaconFollower } from "./access-follower.js";
import { LeadModulator } from "./access-lead.js";
import { TerminalPackets } from "./access-packets.js";
import type { Transmitter, TransmitterCounters, TransmitterOptions } from "./transmitter.js";

/** What a waveform supplies to a terminal: its pilots and data. */
export interface BodyModulator {
  /** Input: the packet's information bits, one a byte. */
  readonly bits: Uint8Array;
  /** Takes the body to the air's sample rate; its time counts the body's samples. Tails end after 24 chips. */
  readonly pulse: Pulse;
  /** Writes bodyChips·bodySamplesPerChip samples of mean power 1. `out` keeps what the last call left. */
  modulate(frameNumber: number, index: number, out: Iq): void;
}

/** Calls that go unanswered for this long may be falling on a neighbour's, so they begin to move about. */
const PATIENCE_SECONDS = 1.3;
/** A terminal that has been admitted asks this many times for the answer that confirms its timing. */
const CONFIRMING_CALLS = 3;
/** Terminals that know no timing call at random, this many to a frame in all. */
const BLIND_CALLS_A_FRAME = 3;

/**
 * One terminal of an uplink. It finds the beacon, ranges, and once admitted sends the waveform's body in
 * the base station's frames. Without a way back, or alone, it leads: it keeps its own time and frame numbers.
 */
export class AccessTerminal implements Transmitter {
  readonly counters: Readonly<TransmitterCounters>;
  readonly inlet: BeaconFollower;
  readonly feedback: Readonly<FeedbackStatus>;
  private readonly terminal: number;
  private readonly leads: boolean;
  private readonly packets: TerminalPackets;
  private readonly canvas: FrameCanvas;
  private readonly lead: LeadModulator;
  private readonly bodyPart: Part;
  private readonly draws: Mulberry32;
  private unheardFrames = 0;
  private confirmingCalls = 0;

  constructor(
    arena: Arena,
    options: TransmitterOptions,
    private readonly plan: AccessPlan,
    private readonly body: BodyModulator,
  ) {
    const { station: terminal = 0, firstFrame = 0 } = options;
    if (!Number.isInteger(terminal) || terminal < 0 || terminal >= plan.terminals)
      throw new InputError(`a terminal's number is from 0 to ${plan.terminals - 1}, got ${terminal}`);
    this.terminal = terminal;
    this.inlet = new BeaconFollower(plan, terminal, options);
    this.feedback = this.inlet.status;
    this.leads = this.feedback.state === "off" || plan.terminals === 1;
    this.packets = new TerminalPackets(arena, plan, terminal, options);
    this.counters = this.packets.counters;
    this.canvas = new FrameCanvas(arena, plan, options.sampleRateHz);
    this.lead = new LeadModulator(arena, plan, terminal);
    this.lead.header.runId = options.runId;
    this.lead.header.isPattern = this.packets.isPattern;
    this.bodyPart = new Part(
      arena,
      plan.bodyChips * plan.bodySamplesPerChip,
      body.pulse,
      plan.bodySamplesPerChip,
    );
    this.draws = new Mulberry32((options.runId << 8) | terminal);
    this.inlet.sentFrame = firstFrame - 1;
    this.inlet.alignment.restart(firstFrame, plan.originChips, false);
  }

  read(antennas: readonly Iq[], count: number): number {
    const { canvas } = this;
    let written = canvas.read(antennas[0], 0, count);
    while (written < count && !this.packets.isDone) {
      this.nextFrame();
      written += canvas.read(antennas[0], written, count - written);
    }
    this.inlet.nowChips = canvas.nowChips;
    return written;
  }

  finish(): void {
    this.packets.finish();
  }

  private nextFrame(): void {
    const { canvas, inlet, packets, plan, terminal } = this;
    const { alignment } = inlet;
    const { nowChips } = canvas;
    const seconds = nowChips / plan.chipRateHz;
    inlet.nowChips = nowChips;
    if (terminal === plan.vanishingTerminal && seconds >= plan.vanishAfter) {
      packets.abandon();
      return;
    }
    // A correction can put the next frame in the past, or far ahead. No frame is ever sent twice.
    const lateChips = nowChips + RISE_CHIPS - alignment.startChips(inlet.sentFrame + 1);
    if (lateChips < -1.5 * plan.frameChips) {
      canvas.begin(nowChips + plan.originChips, 1);
      packets.nextFrame(0, undefined);
      return;
    }
    if (lateChips > 0) packets.skipFrame();
    const frame =
      inlet.sentFrame + 1 + Math.max(0, Math.ceil(lateChips / (plan.frameChips * alignment.stretch)));
    inlet.sentFrame = frame;
    inlet.beginFrame(frame);
    canvas.begin(alignment.startChips(frame), alignment.stretch);
    const isOn = terminal !== plan.lateTerminal || seconds >= plan.lateAfter;
    if (isOn && (this.leads || inlet.locks > 0)) this.send(frame);
    else packets.nextFrame(0, undefined);
  }

  private get maySendData(): boolean {
    const { inlet } = this;
    if (inlet.status.state === "off") return true;
    const isConfirmed = this.leads || inlet.alignment.isAnswered || this.confirmingCalls >= CONFIRMING_CALLS;
    return inlet.standing === ADMITTED && (isConfirmed || this.packets.payload === undefined);
  }

  private send(frame: number): void {
    const { body, canvas, inlet, lead, leads, packets, plan } = this;
    const { alignment, status } = inlet;
    const { header } = lead;
    const frameNumber = frameNumberOf(frame);
    const amplitude = Math.sqrt(plan.signalPower);
    const gain = amplitude * amplitudeFromDb(inlet.gainDb);
    header.sendsData = this.maySendData;
    packets.nextFrame(frameNumber, header.sendsData ? body.bits : undefined);
    header.isLast = packets.isDone;
    header.index = status.index;
    header.gainDb = inlet.gainDb;
    header.hearsBeacon = status.state === "closed";
    header.hasOtherCodebook = status.state === "mismatch";

    const callChips = leads ? 0 : this.placeCall(frame);
    const callDb = leads ? Math.max(0, MAX_GAIN_DB - dbFromPower(plan.terminals)) : MAX_GAIN_DB;
    if (!Number.isNaN(callChips))
      canvas.add(
        lead.call(frameNumber, leads, this.draws.uniform()),
        callChips,
        amplitude * amplitudeFromDb(callDb),
      );
    if (leads || alignment.isAimed || header.sendsData)
      canvas.add(
        lead.sounding(frameNumber),
        plan.soundingStartChips,
        gain * amplitudeFromDb(plan.soundingBoostDb),
      );
    if (header.sendsData) {
      body.modulate(frameNumber, status.index, this.bodyPart.values);
      canvas.add(this.bodyPart, plan.bodyStartChips, gain);
    }
    const startChips = alignment.startChips(frame);
    const cfoHz = alignment.cfoHz(frame);
    canvas.shift(cfoHz);
    alignment.remember(frame, startChips, startChips + callChips * alignment.stretch, cfoHz);
  }

  /** Where in this frame to call, in chips; NaN for nowhere. */
  private placeCall(frame: number): number {
    const { draws, inlet, plan } = this;
    const { alignment } = inlet;
    const isUnheard = inlet.standing === UNHEARD;
    const isTurn = frameNumberOf(frame) % plan.terminals === this.terminal;
    this.unheardFrames = isUnheard ? this.unheardFrames + 1 : 0;
    if (isUnheard) this.confirmingCalls = 0;
    else if (inlet.isCallWanted) return isTurn ? 0 : Number.NaN;
    else if (alignment.isAnswered || this.confirmingCalls >= CONFIRMING_CALLS) return Number.NaN;
    else if (isTurn) this.confirmingCalls++;
    const isPatient = alignment.isAimed && this.unheardFrames * plan.frameSeconds < PATIENCE_SECONDS;
    if (isPatient || !isUnheard) return isTurn ? 0 : Number.NaN;
    if (!(alignment.isAimed ? isTurn : draws.uniform() * plan.terminals < BLIND_CALLS_A_FRAME))
      return Number.NaN;
    const roomChips = plan.bodyChips - plan.callChips;
    return roomChips > 0 && draws.uniform() < 0.5 ? plan.bodyStartChips + draws.below(roomChips) : 0;
  }
}
