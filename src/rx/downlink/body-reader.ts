import type { Arena, Iq } from "../../dsp/arena.js";
import { Fft } from "../../dsp/fft.js";
import { copyIq, scaleIq } from "../../dsp/vector.js";
import { type DownlinkFrame, LEAD_CHIPS } from "../../frame/downlink.js";
import { indexOf } from "../../frame/downlink-messages.js";
import type { Header } from "../../frame/header.js";
import type { GridDetector } from "../../schemes/grid.js";
import type { Delivery } from "../delivery.js";
import type { ReceiverOptions, ReceiverProbes } from "../receiver.js";
import { StreamEstimator } from "./stream-estimator.js";
import { type DownlinkSynchroniser, MAX_READINGS, SETTLED_CYCLES } from "./synchroniser.js";

/** A packet that fails is detected once more from the start, with the channel that its soft decisions show. */
const PASSES = 2;

/** From a frame's data and precoded pilots to this terminal's packet. */
export class BodyReader implements ReceiverProbes {
  readonly mainTap: number;
  private readonly frame: DownlinkFrame;
  private readonly user: number;
  private readonly synchroniser: DownlinkSynchroniser;
  private readonly detector: GridDetector;
  private readonly estimator: StreamEstimator;
  private readonly pilots: Iq;
  private readonly data: Iq;
  private readonly fft: Fft;
  private readonly impulse: Iq;

  constructor(
    arena: Arena,
    frame: DownlinkFrame,
    synchroniser: DownlinkSynchroniser,
    options: ReceiverOptions,
  ) {
    const { subcarriers, symbols } = frame.format;
    this.frame = frame;
    this.user = options.station ?? 0;
    this.synchroniser = synchroniser;
    this.detector = frame.mapping.createDetector(arena, options.setup.parameters, this.user);
    this.estimator = new StreamEstimator(arena, frame);
    this.pilots = arena.iq(frame.pilotsAt.length * subcarriers);
    this.data = arena.iq(symbols * subcarriers);
    this.fft = new Fft(arena, subcarriers);
    this.impulse = arena.iq(subcarriers);
    this.mainTap = subcarriers / 4;
  }

  /** After the frame's header, and the delivery's `beginFrame`. */
  detect(header: Readonly<Header>, delivery: Delivery): void {
    const { data, detector, estimator, user } = this;
    const stages = detector.maxIterations;
    this.readCells();
    detector.indices.fill(indexOf(header.schemeBits));
    for (let step = 0; step < PASSES * stages; step++) {
      if (step > 0) estimator.refine(data, detector);
      if (step % stages === 0) detector.begin(header.frameNumber);
      delivery.report.iterations++;
      if (detector.iterate(data, estimator.channel) && delivery.check(user, detector.bits[user])) return;
    }
  }

  readSymbols(_slot: number, out: Iq): number {
    return this.detector.readSymbols(this.user, out);
  }

  /** The response from the base station's first antenna. */
  readImpulseResponse(out: Iq): number {
    const { impulse, mainTap } = this;
    const { size } = this.fft;
    const { response } = this.synchroniser.sounder;
    const gain = 1 / size;
    scaleIq(response, size / 2, gain, impulse, 0, size / 2);
    scaleIq(response, 0, gain, impulse, size / 2, size / 2);
    this.fft.inverse(impulse, 0, impulse, 0);
    const early = Math.min(mainTap, out.re.length);
    const late = Math.min(mainTap, out.re.length - early);
    copyIq(impulse, size - mainTap, out, 0, early);
    copyIq(impulse, 0, out, early, late);
    return early + late;
  }

  private readCells(): void {
    const { estimator, synchroniser } = this;
    const { dataAt, frameChips, headEndChips, pilotsAt } = this.frame;
    const { demodulator, sounder, tuning } = synchroniser;
    synchroniser.measureLevel(headEndChips, frameChips - LEAD_CHIPS);
    for (let reading = 1; ; reading++) {
      for (let row = 0; row < pilotsAt.length; row++)
        demodulator.read(tuning, pilotsAt[row], this.pilots, row);
      estimator.estimate(this.pilots, sounder.noisePower);
      if (reading === MAX_READINGS || !estimator.turn.exceeds(SETTLED_CYCLES)) break;
      synchroniser.retune(estimator.turn);
    }
    synchroniser.observeCarrier(estimator.turn);
    for (let row = 0; row < dataAt.length; row++) demodulator.read(tuning, dataAt[row], this.data, row);
  }
}
