import type { Arena, Iq } from "../../dsp/arena.js";
import { addIq, clearIq, copyIq, energyOf, scaleIq } from "../../dsp/vector.js";
import { CellRows } from "../../frame/ofdm-cells.js";
import { type OfdmUplinkFrame, pilotStepOf, uplinkPilotsOf } from "../../frame/ofdm-uplink.js";
import { GridChannel, type GridDetector } from "../../schemes/grid.js";
import { GainSmoother } from "../array/gain-smoother.js";
import { ResponseFitter } from "../ofdm/response-fitter.js";

/** Polynomials in frequency: enough for paths within 1.5 chips of the terminal's timing, or twice that with more pilots. */
const ordersFor = (tones: number): number => Math.min(14, Math.floor(2.5 * Math.sqrt(tones)));

/**
 * Every terminal's response, segment by segment: first from its comb of pilots, then also from the
 * detector's soft cells. Each response is fitted with polynomials in frequency, and each polynomial's
 * coefficient is followed over the frame, with the terminal's own carrier offset taken out.
 */
export class UplinkChannelEstimator {
  readonly channel: GridChannel;
  /** By terminal: the turn of its phase. */
  readonly cyclesPerSegment: Float64Array;
  private readonly cells: CellRows;
  /** One terminal's responses have a row for each segment and antenna. */
  private readonly rows: number;
  private readonly orders: number;
  private readonly pilots: readonly Iq[];
  private readonly combFitters: readonly ResponseFitter[];
  private readonly fitter: ResponseFitter;
  private readonly smoother: GainSmoother;
  /** By terminal: the responses that its pilots alone give. */
  private readonly fromComb: readonly Iq[];
  private readonly softGrids: readonly Iq[];
  private readonly measured: Iq;
  private readonly residual: Iq;
  /** The energy of a terminal's pilots in one segment, for each subcarrier. */
  private readonly pilotEnergy: number;
  private noisePower = 0;

  constructor(
    arena: Arena,
    private readonly frame: OfdmUplinkFrame,
  ) {
    const { format, segments, segmentSymbols } = frame;
    const { antennas, subcarriers, symbols, users } = format;
    const step = pilotStepOf(frame);
    const rows = segments * antennas;
    const orders = ordersFor(subcarriers / step);
    const each = <Item>(make: (user: number) => Item): Item[] =>
      Array.from({ length: users }, (_, user) => make(user));
    this.channel = new GridChannel(arena, { ...format, segmentSymbols });
    this.cyclesPerSegment = new Float64Array(users);
    this.cells = new CellRows(subcarriers);
    this.rows = rows;
    this.orders = orders;
    this.pilots = each((user) => uplinkPilotsOf(arena, frame, user));
    this.combFitters = Array.from(
      { length: step },
      (_, first) => new ResponseFitter(arena, { subcarriers, rows, orders, comb: { first, step } }),
    );
    this.fitter = new ResponseFitter(arena, { subcarriers, rows, orders });
    this.smoother = new GainSmoother(arena, segments, antennas * orders);
    this.fromComb = each(() => arena.iq(rows * subcarriers));
    this.softGrids = each(() => arena.iq(symbols * subcarriers));
    this.measured = arena.iq(rows * subcarriers);
    this.residual = arena.iq(antennas * symbols * subcarriers);
    // Pilots are sent at power 1 and data at 1/userPower times the scheme's cells, which H takes up.
    this.pilotEnergy = frame.pilotSymbols * format.userPower;
  }

  /** `pilotCells` has each antenna's pilot symbols in turn. */
  fromPilots(pilotCells: Iq, present: Uint8Array): void {
    const { channel, frame, measured, rows, smoother } = this;
    let noiseSum = 0;
    let senders = 0;
    for (let user = 0; user < present.length; user++) {
      if (!present[user]) continue;
      noiseSum += this.fitComb(pilotCells, user);
      senders++;
    }
    this.noisePower = Math.max(noiseSum / senders, 1e-30);
    channel.noisePower = this.noisePower;
    clearIq(channel.response);
    for (let user = 0; user < present.length; user++) {
      if (!present[user]) continue;
      copyIq(this.fromComb[user], 0, measured, 0, rows * frame.format.subcarriers);
      smoother.weights.fill(this.pilotEnergy / this.noisePower);
      this.smooth(user);
    }
  }

  /** Adds to each response what the residual shows of its error, weighed against the pilots. */
  fromSoftCells(received: Iq, detector: GridDetector): void {
    const { cells, channel, frame, measured, residual, smoother } = this;
    const { antennas, subcarriers, symbols } = frame.format;
    const residualPower = Math.max(this.cancel(received, detector), this.noisePower);
    const pilotWeight = this.pilotEnergy / this.noisePower;
    channel.noisePower = this.noisePower;
    for (let user = 0; user < channel.users; user++) {
      if (!detector.present[user]) continue;
      const soft = this.softGrids[user];
      for (let segment = 0; segment < frame.segments; segment++) {
        const first = segment * frame.segmentSymbols;
        const count = Math.min(frame.segmentSymbols, symbols - first);
        const dataWeight =
          energyOf(soft, first * subcarriers, count * subcarriers) / subcarriers / residualPower;
        const weight = pilotWeight + dataWeight;
        smoother.weights[segment] = weight;
        for (let antenna = 0; antenna < antennas; antenna++) {
          const row = segment * antennas + antenna;
          const at = row * subcarriers;
          scaleIq(this.fromComb[user], at, pilotWeight / weight, measured, at, subcarriers);
          addIq(
            channel.response,
            channel.startOf(segment, user, antenna),
            dataWeight / weight,
            measured,
            at,
            subcarriers,
          );
          const gain = 1 / (residualPower * weight);
          cells.addCorrelation(residual, antenna * symbols + first, count, soft, first, gain, measured, row);
        }
      }
      this.smooth(user);
    }
  }

  /** Least squares on one terminal's comb. Returns the noise power of a cell that the fit leaves over. */
  private fitComb(pilotCells: Iq, user: number): number {
    const { cells, frame, measured, rows } = this;
    const { combs, format, pilotSymbols, segments } = frame;
    const fitter = this.combFitters[user % this.combFitters.length];
    const gain = 1 / (combs * Math.sqrt(format.userPower));
    clearIq(measured);
    for (let row = 0; row < rows; row++) {
      const first = ((row % format.antennas) * segments + Math.floor(row / format.antennas)) * pilotSymbols;
      cells.addCorrelation(pilotCells, first, pilotSymbols, this.pilots[user], 0, gain, measured, row);
    }
    fitter.analyse(measured, rows);
    const tonePower = fitter.residualPower(measured, rows);
    fitter.truncate(rows, tonePower);
    for (let row = 0; row < rows; row++) fitter.synthesise(row, this.fromComb[user], row);
    return tonePower * combs * format.userPower;
  }

  /** Fills `residual` with what the soft cells do not explain, and returns its power. */
  private cancel(received: Iq, detector: GridDetector): number {
    const { cells, channel, frame, residual } = this;
    const { antennas, subcarriers, symbols } = frame.format;
    copyIq(received, 0, residual, 0, residual.re.length);
    for (let user = 0; user < channel.users; user++) {
      if (!detector.present[user]) continue;
      const soft = this.softGrids[user];
      detector.readSoftGrid(user, soft);
      for (let segment = 0; segment < frame.segments; segment++) {
        const first = segment * frame.segmentSymbols;
        const count = Math.min(frame.segmentSymbols, symbols - first);
        for (let antenna = 0; antenna < antennas; antenna++) {
          const row = channel.startOf(segment, user, antenna) / subcarriers;
          cells.addWeighted(
            soft,
            first,
            count,
            channel.response,
            row,
            -1,
            residual,
            antenna * symbols + first,
          );
        }
      }
    }
    return energyOf(residual, 0, residual.re.length) / residual.re.length;
  }

  /** From `measured` and the smoother's weights to a terminal's responses in the channel. */
  private smooth(user: number): void {
    const { channel, fitter, orders, rows, smoother } = this;
    const { antennas, subcarriers, userPower } = this.frame.format;
    fitter.analyse(this.measured, rows);
    for (let row = 0; row < rows; row++)
      copyIq(fitter.coefficients, row * subcarriers, smoother.gains, row * orders, orders);
    smoother.smooth();
    for (let row = 0; row < rows; row++) {
      copyIq(smoother.gains, row * orders, fitter.coefficients, row * subcarriers, orders);
      const start = channel.startOf(Math.floor(row / antennas), user, row % antennas);
      fitter.synthesise(row, channel.response, start / subcarriers);
    }
    this.cyclesPerSegment[user] = smoother.cyclesPerSegment;
    channel.noisePower += (userPower * smoother.errorPower * orders) / subcarriers;
  }
}
