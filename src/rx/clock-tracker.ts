/** Two crystals of ±20 ppm, with room to spare. */
const PRIOR_CLOCK_ERROR = 60e-6;
/** How far the clock error may wander in one second. */
const CLOCK_WANDER = 0.3e-6;
/** An arrival this many variances off is a jump, such as dropped samples, and says nothing of the rate. */
const JUMP_RATIO = 16;

/**
 * Follows when frames arrive, and how fast the transmitter's clock runs, with a Kalman filter of two
 * states: the arrival time t, in samples, and the clock error ε. One frame on, t += frameSamples/(1 + ε).
 */
export class ClockTracker {
  arrivalSample = 0;
  clockError = 0;
  private timeVariance = 0;
  private covariance = 0;
  private errorVariance = PRIOR_CLOCK_ERROR ** 2;
  private readonly frameSamples: number;
  private readonly wanderPerFrame: number;

  constructor(frameSamples: number, frameSeconds: number) {
    this.frameSamples = frameSamples;
    this.wanderPerFrame = CLOCK_WANDER ** 2 * frameSeconds;
  }

  /** The standard deviation of `clockError`. */
  get clockDeviation(): number {
    return Math.sqrt(this.errorVariance);
  }

  /** Another transmitter has another clock. */
  forgetClock(): void {
    this.clockError = 0;
    this.covariance = 0;
    this.errorVariance = PRIOR_CLOCK_ERROR ** 2;
  }

  /** Takes a new time and keeps what it knows of the clock. */
  restartAt(arrivalSample: number, variance: number): void {
    this.arrivalSample = arrivalSample;
    this.timeVariance = variance;
    this.covariance = 0;
  }

  doubtArrival(variance: number): void {
    this.timeVariance += variance;
  }

  advanceFrame(): void {
    const { frameSamples } = this;
    this.arrivalSample += frameSamples / (1 + this.clockError);
    this.timeVariance += frameSamples * (frameSamples * this.errorVariance - 2 * this.covariance);
    this.covariance -= frameSamples * this.errorVariance;
    this.errorVariance += this.wanderPerFrame;
  }

  observeArrival(arrivalSample: number, variance: number): void {
    const surprise = arrivalSample - this.arrivalSample;
    const total = this.timeVariance + variance;
    if (surprise ** 2 > JUMP_RATIO * total) {
      this.restartAt(arrivalSample, variance);
      return;
    }
    this.arrivalSample += (surprise * this.timeVariance) / total;
    this.clockError += (surprise * this.covariance) / total;
    this.errorVariance -= this.covariance ** 2 / total;
    this.covariance *= variance / total;
    this.timeVariance *= variance / total;
  }

  /** What `clockError` would be after observing this value. */
  blend(clockError: number, variance: number): number {
    return (
      this.clockError +
      ((clockError - this.clockError) * this.errorVariance) / (this.errorVariance + variance)
    );
  }

  /** Takes a clock error that was measured within one frame. */
  observeClockError(clockError: number, variance: number): void {
    const surprise = clockError - this.clockError;
    // The filter was too sure of itself: the clock has been changed.
    if (surprise ** 2 > 2 * JUMP_RATIO * (this.errorVariance + variance)) this.errorVariance += surprise ** 2;
    const total = this.errorVariance + variance;
    this.arrivalSample += (surprise * this.covariance) / total;
    this.clockError += (surprise * this.errorVariance) / total;
    this.timeVariance -= this.covariance ** 2 / total;
    this.covariance *= variance / total;
    this.errorVariance *= variance / total;
  }
}
