import type { Arena, Iq } from "../../dsp/arena.js";
import { Fft } from "../../dsp/fft.js";
import { windowedSinc } from "../../dsp/pulses.js";
import { copyIq, scaleIq } from "../../dsp/vector.js";
import { OFDM_BANDWIDTH, OFDM_SAMPLES_PER_CHIP } from "../../frame/ofdm.js";
import { type OfdmUplinkFrame, ofdmUplinkFrame } from "../../frame/ofdm-uplink.js";
import type { GridDetector, UplinkSelector } from "../../schemes/grid.js";
import { schemeNamed } from "../../schemes/registry.js";
import { BaseStation } from "../access/base-station.js";
import type { BodyReceiver, UplinkFrame } from "../access/body.js";
import type { ReceiverOptions, ReceiverProbes } from "../receiver.js";
import { UplinkChannelEstimator } from "./channel-estimator.js";

const ALIAS_REJECTION_DB = 60;

/** Stages of detection, with the channel estimated again between them, until every packet has passed. */
class OfdmBodyReceiver implements BodyReceiver, ReceiverProbes {
  readonly pulse = windowedSinc(OFDM_BANDWIDTH / OFDM_SAMPLES_PER_CHIP, ALIAS_REJECTION_DB);
  readonly probes: ReceiverProbes = this;
  readonly mainTap: number;
  private readonly detector: GridDetector;
  private readonly selector: UplinkSelector | undefined;
  private readonly estimator: UplinkChannelEstimator;
  private readonly fft: Fft;
  private readonly bins: Iq;
  private readonly dataCells: Iq;
  private readonly pilotCells: Iq;
  private readonly isOpen: Uint8Array;
  private lastFrame: UplinkFrame | undefined;

  constructor(
    arena: Arena,
    { setup }: ReceiverOptions,
    private readonly shape: OfdmUplinkFrame,
  ) {
    const { format, mapping, numerology, pilotChips, plan } = shape;
    this.mainTap = plan.windowChips / 4;
    this.detector = mapping.createDetector(arena, setup.parameters);
    this.selector = plan.switches ? mapping.createSelector?.(arena, setup.parameters) : undefined;
    this.estimator = new UplinkChannelEstimator(arena, shape);
    this.fft = new Fft(arena, numerology.fftSize);
    this.bins = arena.iq(numerology.fftSize);
    this.dataCells = arena.iq(format.antennas * format.symbols * format.subcarriers);
    this.pilotCells = arena.iq(format.antennas * pilotChips.length * format.subcarriers);
    this.isOpen = new Uint8Array(format.users);
  }

  receive(frame: UplinkFrame): void {
    const { dataCells, detector, estimator, isOpen } = this;
    const { dataChips, numerology, pilotChips, pilotSymbols, segments, segmentSymbols } = this.shape;
    this.lastFrame = frame;
    this.readCells(frame.samples, dataChips, dataCells);
    this.readCells(frame.samples, pilotChips, this.pilotCells);
    isOpen.set(frame.present);
    detector.present.set(frame.present);
    detector.indices.set(frame.indices);
    detector.begin(frame.frameNumber);
    for (let stage = 1; stage <= detector.maxIterations && isOpen.includes(1); stage++) {
      if (stage === 1) estimator.fromPilots(this.pilotCells, frame.present);
      else estimator.fromSoftCells(dataCells, detector);
      if (!detector.iterate(dataCells, estimator.channel)) continue;
      for (let user = 0; user < isOpen.length; user++) {
        if (!(isOpen[user] && frame.check(user, detector.bits[user], stage))) continue;
        isOpen[user] = 0;
        detector.confirm(user);
      }
    }
    const segmentRateHz = numerology.chipRateHz / ((segmentSymbols + pilotSymbols) * numerology.symbolChips);
    for (let user = 0; user < isOpen.length; user++)
      if (frame.present[user] && !isOpen[user])
        frame.cfoHz[user] = estimator.cyclesPerSegment[user] * segmentRateHz;
    if (frame.wantsIndex && this.selector !== undefined)
      frame.index = this.selector.select(
        estimator.channel,
        segments - 1,
        frame.present,
        frame.indexFrameNumber,
      );
  }

  readSymbols(slot: number, out: Iq): number {
    return this.lastFrame?.present[slot] ? this.detector.readSymbols(slot, out) : 0;
  }

  readImpulseResponse(out: Iq, slot?: number): number {
    return this.lastFrame?.readTaps(slot ?? this.lastFrame.present.indexOf(1), out) ?? 0;
  }

  /** The FFT's window opens in the middle of the prefix; what it takes of that stands for the symbol's end. */
  private readCells(antennas: readonly Iq[], startsChips: readonly number[], cells: Iq): void {
    const { bins } = this;
    const { fftSize, prefixChips, subcarriers, taperChips } = this.shape.numerology;
    const early = (OFDM_SAMPLES_PER_CHIP * prefixChips) / 2;
    const half = subcarriers / 2;
    const gain = Math.sqrt(subcarriers) / fftSize;
    for (let antenna = 0, at = 0; antenna < antennas.length; antenna++) {
      for (let symbol = 0; symbol < startsChips.length; symbol++, at += subcarriers) {
        const start = OFDM_SAMPLES_PER_CHIP * (startsChips[symbol] + taperChips + prefixChips);
        copyIq(antennas[antenna], start, bins, 0, fftSize - early);
        copyIq(antennas[antenna], start - early, bins, fftSize - early, early);
        this.fft.forward(bins, 0, bins, 0);
        scaleIq(bins, fftSize - half, gain, cells, at, half);
        scaleIq(bins, 1, gain, cells, at + half, half);
      }
    }
  }
}

/** The base station of a multicarrier uplink. */
export class OfdmBaseStation extends BaseStation {
  constructor(arena: Arena, options: ReceiverOptions) {
    const shape = ofdmUplinkFrame(schemeNamed(options.setup.scheme), options.setup.parameters);
    super(arena, options, shape.plan, new OfdmBodyReceiver(arena, options, shape));
  }
}
