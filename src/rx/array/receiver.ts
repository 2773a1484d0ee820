import type { Arena, Iq } from "../../dsp/arena.js";
import { rootRaisedCosine } from "../../dsp/pulses.js";
import { copyIq, multiplyConjugateIq } from "../../dsp/vector.js";
import { ACCESS_ROLL_OFF } from "../../frame/access.js";
import { type ArrayFrame, arrayFrame, scramblerOf } from "../../frame/array.js";
import type { ArrayDetector } from "../../schemes/array.js";
import { schemeNamed } from "../../schemes/registry.js";
import { BaseStation } from "../access/base-station.js";
import type { BodyReceiver, UplinkFrame } from "../access/body.js";
import type { ReceiverOptions, ReceiverProbes } from "../receiver.js";
import { ArrayChannelEstimator } from "./channel-estimator.js";

/** Rounds of detection, with the channel estimated again between them, until every packet has passed. */
class ArrayBodyReceiver implements BodyReceiver, ReceiverProbes {
  readonly pulse = rootRaisedCosine(ACCESS_ROLL_OFF);
  readonly probes: ReceiverProbes = this;
  readonly mainTap: number;
  private readonly detector: ArrayDetector;
  private readonly estimator: ArrayChannelEstimator;
  private readonly scrambler: Iq;
  private readonly data: readonly Iq[];
  private readonly isOpen: Uint8Array;
  private lastFrame: UplinkFrame | undefined;

  constructor(
    arena: Arena,
    { setup }: ReceiverOptions,
    private readonly shape: ArrayFrame,
  ) {
    const { format, mapping, plan, segmentBits } = shape;
    this.mainTap = plan.windowChips / 4;
    this.detector = mapping.createDetector(arena, setup.parameters, segmentBits);
    this.estimator = new ArrayChannelEstimator(arena, shape, this.detector);
    this.scrambler = scramblerOf(arena, shape);
    this.data = Array.from({ length: format.antennas }, () => arena.iq(format.chipCount));
    this.isOpen = new Uint8Array(format.users);
  }

  receive(frame: UplinkFrame): void {
    const { data, detector, estimator, isOpen } = this;
    const { pilotChips, plan, segments } = this.shape;
    this.lastFrame = frame;
    isOpen.set(frame.present);
    detector.present.set(frame.present);
    detector.begin(frame.frameNumber);
    for (const body of frame.samples) multiplyConjugateIq(body, this.scrambler, body, plan.bodyChips);
    estimator.fromPilots(frame.samples);
    for (let antenna = 0; antenna < data.length; antenna++)
      this.gather(frame.samples[antenna], data[antenna]);
    for (let round = 1; round <= detector.maxIterations && isOpen.includes(1); round++) {
      if (round > 1) estimator.fromSoftBits(data);
      detector.combine(data);
      detector.iterate();
      for (let user = 0; user < isOpen.length; user++) {
        if (!(isOpen[user] && frame.check(user, detector.bits[user], round))) continue;
        isOpen[user] = 0;
        detector.confirm(user);
      }
    }
    const segmentRateHz = plan.chipRateHz / (segments[0].dataChips + pilotChips);
    for (let user = 0; user < isOpen.length; user++)
      if (frame.present[user] && !isOpen[user])
        frame.cfoHz[user] = estimator.cyclesPerSegment[user] * segmentRateHz;
  }

  readSymbols(slot: number, out: Iq): number {
    return this.lastFrame?.present[slot] ? this.detector.readSymbols(slot, out) : 0;
  }

  readImpulseResponse(out: Iq, slot?: number): number {
    return this.lastFrame?.readTaps(slot ?? this.lastFrame.present.indexOf(1), out) ?? 0;
  }

  /** Copies a body's data, without its pilots. */
  private gather(body: Iq, data: Iq): void {
    const { pilotChips, segments } = this.shape;
    for (const { bodyStart, dataChips, dataStart, headChips } of segments) {
      copyIq(body, bodyStart, data, dataStart, headChips);
      copyIq(body, bodyStart + headChips + pilotChips, data, dataStart + headChips, dataChips - headChips);
    }
  }
}

/** The base station of the array uplink. */
export class ArrayBaseStation extends BaseStation {
  constructor(arena: Arena, options: ReceiverOptions) {
    const shape = arrayFrame(schemeNamed(options.setup.scheme), options.setup.parameters);
    super(arena, options, shape.plan, new ArrayBodyReceiver(arena, options, shape));
  }
}
