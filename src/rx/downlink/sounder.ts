import { vectorKernel } from "../../../kernels/built/vector.js";
import { type Arena, addressOf, type Iq } from "../../dsp/arena.js";
import { addIq, clearIq, energyOf, multiplyConjugateIq } from "../../dsp/vector.js";
import type { DownlinkFrame } from "../../frame/downlink.js";
import { LOOP_STATES, schemeBitsOf } from "../../frame/downlink-messages.js";
import { DownlinkHead } from "../../frame/downlink-pilots.js";
import { HEADER_CODED_BITS, type Header } from "../../frame/header.js";
import { CellRows } from "../../frame/ofdm-cells.js";
import type { OfdmDemodulator, Tuning } from "../ofdm/demodulator.js";
import { DelayMeter, TurnMeter } from "../ofdm/offsets.js";
import { ResponseFitter } from "../ofdm/response-fitter.js";

/** Noise agrees with a given header by this many standard deviations once in 10⁹ tries. */
const MATCH_DEVIATIONS = 6;

/** Reads a frame's head: each antenna's response from its pilots, the header, and then the response from both. */
export class Sounder {
  /** A row for each antenna, as if it alone sent the whole signal. */
  readonly response: Iq;
  /** In one cell; the signal's is the mean over the antennas, so it leaves out the precoder's gain. */
  signalPower = 0;
  noisePower = 0;
  /** The expected energy of the error in `response`. */
  errorEnergy = 0;
  /** The signal's energy in all cells that were used, over the noise in one. */
  evidence = 0;
  /** Whether the last header passed its CRC, so that all its fields can be trusted. */
  isHeaderDecoded = false;
  readonly turn: TurnMeter;
  readonly delay: DelayMeter;
  private readonly frame: DownlinkFrame;
  private readonly demodulator: OfdmDemodulator;
  private readonly head: DownlinkHead;
  private readonly rows: CellRows;
  private readonly fitter: ResponseFitter;
  private readonly received: Iq;
  private readonly work: Iq;
  /** Each antenna's raw response: the mean, and then that of each round. */
  private readonly measured: Iq;
  /** The response that each cell of a row has passed, for `antennas` rows. */
  private readonly mixed: Iq;

  constructor(arena: Arena, frame: DownlinkFrame, demodulator: OfdmDemodulator) {
    const { antennas, subcarriers } = frame.format;
    const rows = (frame.headRounds + 1) * antennas;
    // Enough for paths anywhere in the prefix; what the others hold is noise.
    const orders = Math.min(Math.ceil((Math.PI * frame.prefixChips) / 2) + 10, (3 * subcarriers) / 4);
    this.frame = frame;
    this.demodulator = demodulator;
    this.head = new DownlinkHead(arena, frame);
    this.rows = new CellRows(subcarriers);
    this.fitter = new ResponseFitter(arena, { subcarriers, rows, orders });
    this.response = arena.iq(antennas * subcarriers);
    this.received = arena.iq(this.head.cells.re.length);
    this.work = arena.iq(this.head.cells.re.length);
    this.measured = arena.iq(rows * subcarriers);
    this.mixed = arena.iq(antennas * subcarriers);
    this.turn = new TurnMeter(
      subcarriers,
      antennas,
      frame.headRounds,
      3 * antennas * frame.numerology.symbolChips,
    );
    this.delay = new DelayMeter(subcarriers);
  }

  readPilots(tuning: Readonly<Tuning>): void {
    this.readRows(tuning, 0, this.head.pilotRows);
    this.estimate(this.head.pilotRows);
  }

  /**
   * After `readPilots`, with the same tuning. Fills `header` and returns true if it passes its check: the
   * CRC, or else a match with the header that is `expected`, which holds through a deeper fade.
   */
  readHeader(tuning: Readonly<Tuning>, expected: Readonly<Header> | undefined, header: Header): boolean {
    const { head } = this;
    const rows = this.frame.headAt.length;
    this.readRows(tuning, head.pilotRows, rows);
    this.gatherHeader();
    const llrs = addressOf(head.repeater.llrs);
    const spread = Math.sqrt(vectorKernel.dot(llrs, llrs, HEADER_CODED_BITS));
    if (!(spread > 0)) return false;
    this.isHeaderDecoded = head.decode(header);
    if (
      !this.isHeaderDecoded &&
      !(expected !== undefined && this.match(expected, header) > MATCH_DEVIATIONS * spread)
    )
      return false;
    head.writeHeader(header);
    this.estimate(rows);
    return true;
  }

  private readRows(tuning: Readonly<Tuning>, first: number, end: number): void {
    for (let row = first; row < end; row++)
      this.demodulator.read(tuning, this.frame.headAt[row], this.received, row);
  }

  /** Takes the first `count` rows as known. */
  private estimate(count: number): void {
    const { fitter, head, measured, response, work } = this;
    const { format, headRounds } = this.frame;
    const { antennas, subcarriers } = format;
    const cells = antennas * subcarriers;
    const looks = count / head.pilotRows; // at each antenna and subcarrier, in a round
    multiplyConjugateIq(this.received, head.cells, work, count * subcarriers);
    clearIq(measured);
    for (let row = 0; row < count; row++) {
      const round = Math.floor((row < head.pilotRows ? row : (row - head.pilotRows) / 2) / antennas);
      for (let antenna = 0, to = (round + 1) * antennas; antenna < antennas; antenna++, to++)
        this.rows.addWeighted(work, row, 1, head.combs, head.combOf(antenna, row), 1 / looks, measured, to);
    }
    for (let round = 1; round <= headRounds; round++)
      addIq(measured, round * cells, 1 / headRounds, measured, 0, cells);
    fitter.analyse(measured, (headRounds + 1) * antennas);
    const meanNoise = fitter.residualPower(measured, antennas);
    fitter.shrink(antennas, meanNoise);
    for (let antenna = 0; antenna < antennas; antenna++) fitter.synthesise(antenna, response, antenna);
    const energy = energyOf(response, 0, cells);
    this.noisePower = meanNoise * looks * headRounds;
    this.errorEnergy = antennas * fitter.freedom * meanNoise;
    this.signalPower = (energy + this.errorEnergy) / cells;
    this.evidence = energy > 0 ? energy / meanNoise : 0;
    this.turn.measure(fitter.coefficients, antennas, fitter.usedOrders, meanNoise * headRounds);
    this.delay.measure(response, 0, antennas);
  }

  /** Weighs each header cell by the response of the antenna that sent it, and sums the repeats. */
  private gatherHeader(): void {
    const { head, mixed, received, rows, work } = this;
    const { antennas } = this.frame.format;
    // Scaled to unit power, since the decoder's soft values are products of two levels.
    const gain =
      this.signalPower > 0 ? 1 / Math.sqrt(this.signalPower * (this.signalPower + this.noisePower)) : 0;
    clearIq(mixed);
    for (let row = 0; row < antennas; row++)
      for (let antenna = 0; antenna < antennas; antenna++)
        rows.addWeighted(this.response, antenna, 1, head.combs, head.combOf(antenna, row), gain, mixed, row);
    clearIq(work);
    for (let row = 0; row < 2 * head.pilotRows; row++)
      rows.addCorrelation(received, head.pilotRows + row, 1, mixed, row % antennas, 1, work, row);
    head.repeater.gather(work);
  }

  /** Makes `header` the expected one with the likeliest scheme bits, and returns how well it agrees. */
  private match(expected: Readonly<Header>, header: Header): number {
    const { head } = this;
    const { llrs, signs } = head.repeater;
    let best = Number.NEGATIVE_INFINITY;
    let bestBits = 0;
    Object.assign(header, expected);
    for (let index = 0; index < 2 ** this.frame.format.indexBits; index++)
      for (const state of LOOP_STATES) {
        header.schemeBits = schemeBitsOf(index, state);
        head.encode(header);
        const agreement = vectorKernel.dot(addressOf(llrs), addressOf(signs), HEADER_CODED_BITS);
        if (agreement <= best) continue;
        best = agreement;
        bestBits = header.schemeBits;
      }
    header.schemeBits = bestBits;
    return best;
  }
}
