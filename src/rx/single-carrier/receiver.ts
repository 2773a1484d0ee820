import type { Arena } from "../../dsp/arena.js";
import { LeadIn } from "../../frame/lead-in.js";
import { singleCarrierFrame } from "../../frame/single-carrier.js";
import { schemeNamed } from "../../schemes/registry.js";
import { FrameFollower } from "../frame-follower.js";
import type { Receiver, ReceiverOptions } from "../receiver.js";
import { Demodulator } from "./demodulator.js";
import { Synchroniser } from "./synchroniser.js";

export class SingleCarrierReceiver extends FrameFollower implements Receiver {
  readonly probes: Demodulator;
  protected readonly synchroniser: Synchroniser;

  constructor(arena: Arena, options: ReceiverOptions) {
    const { parameters, scheme } = options.setup;
    const frame = singleCarrierFrame(schemeNamed(scheme), parameters);
    const leadIn = new LeadIn(arena, frame, frame.payload.meanPower);
    super(arena, options, frame, leadIn.preamble);
    this.probes = new Demodulator(arena, frame, leadIn, frame.mapping.createDetector(arena, parameters));
    this.synchroniser = new Synchroniser(arena, frame, this.frontEnd, leadIn, this.probes);
  }

  protected override assumeHeader(): boolean {
    if (this.synchroniser.hasChips) this.probes.assumeHeader(this.header);
    return this.synchroniser.hasChips;
  }

  protected detectPayload(): void {
    const { delivery, synchroniser } = this;
    synchroniser.settle();
    delivery.beginFrame(this.header, Math.round(synchroniser.startTime));
    this.probes.detect(delivery, synchroniser.wantsSharpOffsets);
  }

  protected deliverFrame(): void {
    const { power } = this.frontEnd.conditioner;
    this.synchroniser.observeOffsets();
    this.endFrame(power * this.probes.signalPower, power * this.probes.noisePower);
  }
}
