import { dbFromPower, powerFromDb } from "../../common/units.js";
import type { Arena, Iq } from "../../dsp/arena.js";
import { PolyphaseFilter } from "../../dsp/polyphase.js";
import { rootRaisedCosine } from "../../dsp/pulses.js";
import { copyIq } from "../../dsp/vector.js";
import { ACCESS_ROLL_OFF, type AccessPlan, frameNumberOf } from "../../frame/access.js";
import { ADMITTED } from "../../frame/access-messages.js";
import { blankHeader } from "../../frame/header.js";
import { Delivery } from "../delivery.js";
import type { ReceiverEstimates, ReceiverOptions } from "../receiver.js";
import { Antenna } from "./antenna.js";
import type { BodyReceiver, UplinkFrame } from "./body.js";
import { FrameClock } from "./frame-clock.js";
import type { Roster } from "./roster.js";
import { Sounder } from "./sounder.js";

/** Reads one frame: its soundings, then through the waveform its body, and delivers its packets. */
export class FrameReader implements UplinkFrame {
  frameNumber = 0;
  readonly samples: readonly Iq[];
  readonly noisePower = 1;
  readonly present: Uint8Array;
  readonly indices: Int32Array;
  readonly powers: Float64Array;
  readonly timingChips: Float64Array;
  readonly cfoHz: Float64Array;
  readonly wantsIndex: boolean;
  indexFrameNumber = 0;
  index = 0;

  readonly antennas: readonly Antenna[];
  readonly clock: FrameClock;
  readonly delivery: Delivery;
  readonly estimates: ReceiverEstimates;
  readonly sounder: Sounder;
  private readonly chipFilter: PolyphaseFilter;
  private readonly bodyFilter: PolyphaseFilter;
  private readonly samplesPerChip: number;
  private readonly header = blankHeader();
  private readonly iterations: Int32Array;
  private latestFrame = Number.NaN;

  constructor(
    arena: Arena,
    private readonly options: ReceiverOptions,
    private readonly plan: AccessPlan,
    private readonly body: BodyReceiver,
    private readonly roster: Roster,
  ) {
    const { bodySamplesPerChip, terminals } = plan;
    const samplesPerChip = options.sampleRateHz / plan.chipRateHz;
    const unknown = Number.NaN;
    this.samplesPerChip = samplesPerChip;
    this.antennas = Array.from({ length: plan.antennas }, () => new Antenna(arena, plan, samplesPerChip));
    this.samples = this.antennas.map(() => arena.iq(plan.bodyChips * bodySamplesPerChip));
    this.present = arena.u8(terminals);
    this.indices = arena.i32(terminals);
    this.powers = new Float64Array(terminals);
    this.timingChips = new Float64Array(terminals);
    this.cfoHz = new Float64Array(terminals);
    this.iterations = new Int32Array(terminals);
    this.wantsIndex = plan.switches && options.outlet !== undefined;
    this.clock = new FrameClock(plan);
    this.delivery = new Delivery(arena, plan.slots, options);
    this.estimates = {
      locked: false,
      snrDb: unknown,
      cfoHz: unknown,
      clockPpm: unknown,
      clockPpmDeviation: unknown,
    };
    this.sounder = new Sounder(arena, plan);
    this.chipFilter = new PolyphaseFilter(arena, rootRaisedCosine(ACCESS_ROLL_OFF), samplesPerChip);
    this.bodyFilter = new PolyphaseFilter(arena, body.pulse, samplesPerChip / bodySamplesPerChip);
  }

  check(terminal: number, bits: Uint8Array, iteration: number): boolean {
    this.iterations[terminal] = iteration;
    return this.delivery.check(terminal, bits, iteration);
  }

  readTaps(terminal: number, out: Iq): number {
    const { windowChips } = this.plan;
    const count = terminal < 0 ? 0 : Math.min(windowChips, out.re.length);
    if (count > 0) copyIq(this.sounder.antennas[0].late, terminal * windowChips, out, 0, count);
    return count;
  }

  /** Measures a frame's soundings, and if the terminals lead, follows them. */
  sound(frame: number, leads: boolean): void {
    const { antennas, clock, plan, samplesPerChip, sounder } = this;
    const step = samplesPerChip * clock.stretch;
    const start = clock.startChips(frame) * samplesPerChip;
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      antennas[antenna].tune(start, clock.cfoHz(frame) / this.options.sampleRateHz);
      const { chips } = sounder.antennas[antenna];
      antennas[antenna].read(this.chipFilter, start + plan.soundingStartChips * step, step, 1, chips);
    }
    sounder.measure(frameNumberOf(frame));
    if (leads) clock.follow(frame, sounder.soundings);
  }

  /** Returns whether any terminal was heard. */
  read(frame: number, leads: boolean): boolean {
    const { clock, delivery, header, plan, present, roster, sounder } = this;
    const tunedHz = clock.cfoHz(frame);
    this.sound(frame, leads);
    const seconds = clock.startChips(frame) / plan.chipRateHz;
    this.frameNumber = frameNumberOf(frame);
    header.frameNumber = this.frameNumber;
    const headers = this.takeHeaders(seconds, leads);
    if (headers < 0) {
      delivery.counters.framesStale++;
      return true;
    }
    delivery.beginFrame(header, Math.round(clock.startChips(frame) * this.samplesPerChip));
    if (present.includes(1)) this.readBody(frame, clock.cfoHz(frame) - tunedHz);
    if (headers === 0 && !delivery.report.packetOk.includes(1)) return false;
    const signalPower = this.account(frame, seconds);
    if (headers > 0) roster.command(frame, sounder.soundings);
    if (frame > this.latestFrame) delivery.counters.framesMissed += frame - this.latestFrame - 1;
    this.latestFrame = frame;
    this.estimate(signalPower, leads);
    delivery.endFrame(signalPower, sounder.bareNoisePower);
    return true;
  }

  /** Says who is present. Returns how many headers passed, or −1 if the frame has been read before. */
  private takeHeaders(seconds: number, leads: boolean): number {
    const { members } = this.roster;
    let count = 0;
    for (let terminal = 0; terminal < members.length; terminal++) {
      const member = members[terminal];
      const sounding = this.sounder.soundings[terminal];
      if (sounding.hasHeader) {
        this.header.runId = sounding.header.runId;
        this.header.isLast = sounding.header.isLast;
        const kind = member.runs.kindOf(this.header, seconds);
        if (kind === "stale") return -1;
        member.runs.accept(this.header, kind, seconds);
        if (kind === "restart" && leads) this.latestFrame = Number.NaN;
        if (kind === "restart" && count === 0 && leads)
          this.options.onEvent?.("restarted", Math.round(seconds * this.options.sampleRateHz));
        member.hear(sounding, seconds, leads);
        count++;
      }
      // Without its header a terminal is taken to go on as before: the packet has a check of its own.
      const isExpected = member.isActive && !member.header.isLast && member.command.standing === ADMITTED;
      const isPresent = sounding.hasHeader ? sounding.header.sendsData : sounding.isDetected && isExpected;
      this.present[terminal] = isPresent ? 1 : 0;
      this.indices[terminal] = sounding.header.index;
    }
    return count;
  }

  private readBody(frame: number, untunedHz: number): void {
    const { antennas, clock, plan, roster, samplesPerChip, sounder } = this;
    const step = samplesPerChip * clock.stretch;
    const start = clock.startChips(frame) * samplesPerChip;
    for (let antenna = 0; antenna < antennas.length; antenna++) {
      if (untunedHz !== 0 || clock.stretch !== 1)
        antennas[antenna].tune(start, clock.cfoHz(frame) / this.options.sampleRateHz);
      const gain = Math.sqrt(sounder.weights[antenna]);
      const first = start + plan.bodyStartChips * step;
      antennas[antenna].read(
        this.bodyFilter,
        first,
        step / plan.bodySamplesPerChip,
        gain,
        this.samples[antenna],
      );
    }
    const { soundings } = sounder;
    for (let terminal = 0; terminal < soundings.length; terminal++) {
      this.powers[terminal] = soundings[terminal].snr / powerFromDb(plan.soundingBoostDb);
      this.timingChips[terminal] = soundings[terminal].timingChips;
      this.cfoHz[terminal] = soundings[terminal].cfoHz;
      if (!soundings[terminal].hasHeader && soundings[terminal].header.hearsBeacon)
        this.indices[terminal] = roster.indexCommandedFor(frame);
    }
    this.iterations.fill(0);
    this.indexFrameNumber = frameNumberOf(frame + plan.indexLeadFrames);
    this.body.receive(this);
    if (this.wantsIndex) roster.commandIndex(frame + plan.indexLeadFrames, this.index);
    for (let terminal = 0; terminal < soundings.length; terminal++)
      if (this.present[terminal] && Number.isFinite(this.cfoHz[terminal]))
        soundings[terminal].cfoHz = this.cfoHz[terminal];
  }

  /** Books the frame to each terminal, and returns the mean power of those that were detected. */
  private account(frame: number, seconds: number): number {
    const { clock, delivery, sounder } = this;
    const { members } = this.roster;
    let snrSum = 0;
    let count = 0;
    for (let terminal = 0; terminal < members.length; terminal++) {
      const member = members[terminal];
      const sounding = sounder.soundings[terminal];
      const isOk = delivery.report.packetOk[terminal] === 1;
      const isSent = this.present[terminal] === 1 && (sounding.header.sendsData || isOk);
      delivery.setSlotHeader(terminal, isSent ? member.header : undefined);
      if (isOk) member.confirm(seconds);
      if (isSent) {
        member.status.iterations += this.iterations[terminal];
        delivery.report.iterations = Math.max(delivery.report.iterations, this.iterations[terminal]);
      }
      if (!(sounding.isDetected && member.isActive)) continue;
      member.measure(sounding, sounder, seconds);
      member.report(seconds, clock.cfoHz(frame), 1e6 * (1 / clock.stretch - 1));
      snrSum += sounding.snr;
      count++;
    }
    return (snrSum * sounder.noisePower) / (count * powerFromDb(this.plan.soundingBoostDb));
  }

  private estimate(signalPower: number, leads: boolean): void {
    const { estimates } = this;
    const { noisePowerSum, signalPowerSum } = this.delivery.counters;
    let count = 0;
    let cfoSum = 0;
    let ppmSum = 0;
    for (const { isActive, status } of this.roster.members) {
      if (!isActive) continue;
      count++;
      cfoSum += status.cfoHz;
      ppmSum += status.clockPpm;
    }
    estimates.snrDb = dbFromPower(
      (signalPowerSum + signalPower) / (noisePowerSum + this.sounder.bareNoisePower),
    );
    estimates.cfoHz = cfoSum / count;
    estimates.clockPpm = ppmSum / count;
    estimates.clockPpmDeviation = leads ? 1e6 * this.clock.clockDeviation : 0;
  }
}
