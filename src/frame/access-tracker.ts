/** Standard deviations, in the value's unit and seconds. */
export interface DriftModel {
  /** Of the rate, before anything is observed. */
  readonly rate: number;
  /** How far the value and the rate wander in one second. */
  readonly valueWander: number;
  readonly rateWander: number;
}

/**
 * Follows a value that drifts, such as a time or a carrier, from observations at any instants, even out
 * of order: a Kalman filter of the value and its rate. It is zero until something is observed.
 */
export class DriftTracker {
  rate = 0;
  isKnown = false;
  private seconds = 0;
  private value = 0;
  private valueVariance = 0;
  private covariance = 0;
  private rateVariance = 0;

  constructor(private model: DriftModel) {
    this.forget();
  }

  get rateDeviation(): number {
    return Math.sqrt(this.rateVariance);
  }

  forget(model = this.model): void {
    this.model = model;
    this.restart(0, 0, 0);
    this.isKnown = false;
    this.rate = 0;
    this.rateVariance = model.rate ** 2;
  }

  /** Takes a new value and keeps what it knows of the rate. */
  restart(seconds: number, value: number, variance: number): void {
    this.isKnown = true;
    this.seconds = seconds;
    this.value = value;
    this.valueVariance = variance;
    this.covariance = 0;
  }

  at(seconds: number): number {
    return this.value + this.rate * (seconds - this.seconds);
  }

  /** Whether a value lies further from the prediction than `slack` and five standard deviations. */
  isSurprisedBy(seconds: number, value: number, slack: number): boolean {
    const ahead = seconds - this.seconds;
    const variance = this.valueVariance + ahead * (2 * this.covariance + ahead * this.rateVariance);
    return this.isKnown && Math.abs(value - this.at(seconds)) > slack + 5 * Math.sqrt(Math.max(0, variance));
  }

  observe(seconds: number, value: number, variance: number): void {
    if (!this.isKnown) {
      this.restart(seconds, value, variance);
      return;
    }
    if (seconds > this.seconds) this.advanceTo(seconds);
    const ahead = seconds - this.seconds;
    const withValue = this.valueVariance + ahead * this.covariance;
    const withRate = this.covariance + ahead * this.rateVariance;
    const total = withValue + ahead * withRate + variance;
    const surprise = (value - this.at(seconds)) / total;
    this.value += withValue * surprise;
    this.rate += withRate * surprise;
    this.valueVariance -= withValue ** 2 / total;
    this.covariance -= (withValue * withRate) / total;
    this.rateVariance -= withRate ** 2 / total;
  }

  /** Observes a value, or starts again from it if it is a jump of more than `slack`. */
  follow(seconds: number, value: number, variance: number, slack: number): void {
    if (this.isSurprisedBy(seconds, value, slack)) this.restart(seconds, value, variance);
    else this.observe(seconds, value, variance);
  }

  private advanceTo(seconds: number): void {
    const ahead = seconds - this.seconds;
    const rateNoise = this.model.rateWander ** 2 * ahead;
    this.value = this.at(seconds);
    this.seconds = seconds;
    this.valueVariance += ahead * (2 * this.covariance + ahead * (this.rateVariance + rateNoise / 3));
    this.valueVariance += this.model.valueWander ** 2 * ahead;
    this.covariance += ahead * (this.rateVariance + rateNoise / 2);
    this.rateVariance += rateNoise;
  }
}

/** The time of another radio's frames, in chips: two crystals of ±20 ppm, with room to spare. */
export function crystalModel(chipRateHz: number): DriftModel {
  return { rate: 60e-6 * chipRateHz, valueWander: 0.05, rateWander: 0.05e-6 * chipRateHz };
}

/** Another radio's carrier, in Hz. */
export const CARRIER_MODEL: DriftModel = { rate: 30, valueWander: 2, rateWander: 3 };

/** The variances of what the base station measures of a sounding, in chips² and Hz², and of a call. */
export const SOUNDING_VARIANCE = { timing: 0.06 ** 2, cfo: 10 ** 2 };
export const CALL_VARIANCE = { timing: 0.3 ** 2, cfo: 30 ** 2 };
