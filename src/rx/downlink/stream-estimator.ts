import type { Arena, Iq } from "../../dsp/arena.js";
import { addIq, clearIq, copyIq, energyOf, scaleIq, sliceIq } from "../../dsp/vector.js";
import type { DownlinkFrame } from "../../frame/downlink.js";
import { streamPilotsOf } from "../../frame/downlink-pilots.js";
import { CellRows } from "../../frame/ofdm-cells.js";
import { GridChannel, type GridDetector } from "../../schemes/grid.js";
import { TurnMeter } from "../ofdm/offsets.js";
import { ResponseFitter } from "../ofdm/response-fitter.js";
import { TapSmoother } from "../tap-smoother.js";

/** The detector is never told of less noise than this share of the signal, since no estimate is exact. */
const NOISE_FLOOR = 1e-3;
const MOST_TIME_ORDERS = 6;

/**
 * Each stream's precoded channel in each segment, first from the pilots and then from soft decisions too.
 * The raw responses are smoothed over frequency by polynomials, and their coefficients over time.
 */
export class StreamEstimator {
  readonly channel: GridChannel;
  readonly turn: TurnMeter;
  private readonly frame: DownlinkFrame;
  private readonly rows: CellRows;
  private readonly pilots: Iq;
  private readonly fitter: ResponseFitter;
  private readonly smoother: TapSmoother;
  /** Raw responses in the order of the channel's, from the pilots alone. */
  private readonly fromPilots: Iq;
  /** What is fitted: each stream's mean over the frame, and then the segments. */
  private readonly measured: Iq;
  private readonly segmentCoefficients: Iq;
  private readonly softGrids: readonly Iq[];
  private readonly variances: Float64Array;
  private readonly residual: Iq;

  constructor(arena: Arena, frame: DownlinkFrame) {
    const { format, segments, segmentSymbols } = frame;
    const { subcarriers, symbols, users } = format;
    const block = users * subcarriers;
    const rows = (segments + 1) * users;
    this.frame = frame;
    this.channel = new GridChannel(arena, { subcarriers, symbols, segmentSymbols, users, antennas: 1 });
    this.turn = new TurnMeter(
      subcarriers,
      users,
      segments,
      (segmentSymbols + users) * frame.numerology.symbolChips,
    );
    this.rows = new CellRows(subcarriers);
    this.pilots = streamPilotsOf(arena, frame);
    // A precoder that inverts the channel can change sharply between subcarriers, so no order is ruled out.
    this.fitter = new ResponseFitter(arena, { subcarriers, rows, orders: subcarriers });
    const orders = Math.min(segments, MOST_TIME_ORDERS);
    this.smoother = new TapSmoother(arena, { blocks: segments, tapCount: block, orders });
    this.fromPilots = arena.iq(segments * block);
    this.measured = arena.iq(rows * subcarriers);
    this.segmentCoefficients = sliceIq(this.fitter.coefficients, block, segments * block);
    this.softGrids = Array.from({ length: users }, () => arena.iq(symbols * subcarriers));
    this.variances = new Float64Array(users);
    this.residual = arena.iq(symbols * subcarriers);
  }

  /** `received` has the pilot symbols in turn. */
  estimate(received: Iq, noisePower: number): void {
    const { fromPilots, pilots, rows } = this;
    const { subcarriers, userPower, users } = this.frame.format;
    const pilotEnergy = users * userPower;
    clearIq(fromPilots);
    for (let first = 0; first < this.frame.segments * users; first += users)
      for (let user = 0; user < users; user++)
        rows.addCorrelation(
          received,
          first,
          users,
          pilots,
          user * users,
          1 / pilotEnergy,
          fromPilots,
          first + user,
        );
    copyIq(fromPilots, 0, this.measured, users * subcarriers, fromPilots.re.length);
    this.fit(noisePower, pilotEnergy);
  }

  /**
   * One step of expectation and maximisation. With x̄ the soft cells, v their variance and r what the
   * present estimate T leaves of the data: T′ = (pilots + Σ r·conj(x̄) + T·Σ|x̄|²)/(E_pilots + E_data),
   * and the noise is the mean of |r|² + Σ_k v_k·|T_k|².
   */
  refine(received: Iq, detector: GridDetector): void {
    const { channel, measured, residual, rows, softGrids, variances } = this;
    const { format, segments, segmentSymbols } = this.frame;
    const { subcarriers, symbols, userPower, users } = format;
    let unexplained = 0;
    for (let user = 0; user < users; user++) variances[user] = detector.readSoftGrid(user, softGrids[user]);
    copyIq(received, 0, residual, 0, symbols * subcarriers);
    for (let segment = 0; segment < segments; segment++) {
      const first = segment * segmentSymbols;
      const count = Math.min(segmentSymbols, symbols - first);
      const energy = (users + count) * userPower;
      for (let user = 0, row = segment * users; user < users; user++, row++)
        rows.addWeighted(softGrids[user], first, count, channel.response, row, -1, residual, first);
      for (let user = 0, row = segment * users; user < users; user++, row++) {
        const at = row * subcarriers;
        const to = at + users * subcarriers;
        scaleIq(this.fromPilots, at, (users * userPower) / energy, measured, to, subcarriers);
        addIq(
          channel.response,
          at,
          (count * (userPower - variances[user])) / energy,
          measured,
          to,
          subcarriers,
        );
        rows.addCorrelation(
          residual,
          first,
          count,
          softGrids[user],
          first,
          1 / energy,
          measured,
          row + users,
        );
        unexplained += count * variances[user] * energyOf(channel.response, at, subcarriers);
      }
    }
    const noisePower = (energyOf(residual, 0, symbols * subcarriers) + unexplained) / (symbols * subcarriers);
    this.fit(noisePower, (users + segmentSymbols) * userPower);
  }

  /** `energy` is what was sent for each raw value. */
  private fit(noisePower: number, energy: number): void {
    const { channel, fitter, measured, smoother } = this;
    const { format, segments } = this.frame;
    const { subcarriers, userPower, users } = format;
    const block = users * subcarriers;
    const rawNoise = Math.max(noisePower / energy, 1e-30);
    clearIq(measured, 0, block);
    for (let segment = 1; segment <= segments; segment++)
      addIq(measured, segment * block, 1 / segments, measured, 0, block);
    fitter.analyse(measured, (segments + 1) * users);
    // The mean shows weak orders, and the segments those that change too fast to show in the mean.
    fitter.truncate(users, rawNoise / segments);
    const steadyOrders = fitter.usedOrders;
    fitter.usedOrders = subcarriers;
    fitter.truncate((segments + 1) * users, rawNoise);
    fitter.usedOrders = Math.max(fitter.usedOrders, steadyOrders);
    this.turn.measure(fitter.coefficients, users, fitter.usedOrders, rawNoise);
    smoother.weights.fill(1 / rawNoise);
    let errorEnergy = 0;
    for (let first = 0; first < block; first += subcarriers) {
      smoother.smooth(this.segmentCoefficients, first, first + fitter.usedOrders);
      errorEnergy += smoother.errorPower;
    }
    for (let row = 0; row < segments * users; row++) fitter.synthesise(users + row, channel.response, row);
    const signalPower =
      (userPower * energyOf(channel.response, 0, segments * block)) / (segments * subcarriers);
    channel.noisePower = Math.max(
      noisePower + (userPower * errorEnergy) / subcarriers,
      NOISE_FLOOR * signalPower,
      1e-30,
    );
  }
}
