/** What sets one receiver apart from the others. */
export interface ReceiverTraits {
  /** Runs `stages` MMSE stages; otherwise one matched filter. */
  readonly isIterative: boolean;
  /** Starts from the true symbols, which makes it a bound and not a receiver. */
  readonly isGenie: boolean;
  /** Combines a symbol's chips by their reliability, instead of giving each unit gain first. */
  readonly isWeighted: boolean;
  /** The share of the old soft symbols that each stage after the first keeps. */
  readonly damping: number;
  /** Takes the soft symbols from the decoder. */
  readonly isTurbo: boolean;
}

const MATCHED: ReceiverTraits = {
  isIterative: false,
  isGenie: false,
  isWeighted: false,
  damping: 0,
  isTurbo: false,
};

export const RECEIVER_NAMES = ["rake", "mfb", "paper", "weighted", "turbo", "mfbMrc"] as const;

export const RECEIVERS: Readonly<Record<(typeof RECEIVER_NAMES)[number], ReceiverTraits>> = {
  rake: MATCHED,
  mfb: { ...MATCHED, isGenie: true },
  paper: { ...MATCHED, isIterative: true },
  weighted: { ...MATCHED, isIterative: true, isWeighted: true, damping: 0.25 },
  turbo: { ...MATCHED, isIterative: true, isWeighted: true, isTurbo: true },
  mfbMrc: { ...MATCHED, isGenie: true, isWeighted: true },
};
