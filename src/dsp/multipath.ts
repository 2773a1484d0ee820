export interface PropagationPath {
  readonly delaySeconds: number;
  /** Mean power; the paths of a channel sum to 1. */
  readonly power: number;
  /** The share of that power which does not fade: 0 is Rayleigh, 1 a constant, K/(K + 1) Rician. */
  readonly steadyShare: number;
  /** Phase of the part that does not fade. */
  readonly phaseRad: number;
}

/** The statistics of a channel, the same for the emulator and for the `ideal` level of a sweep. */
export interface Multipath {
  readonly paths: readonly PropagationPath[];
  /** The largest shift of the Jakes spectrum. */
  readonly dopplerHz: number;
}
