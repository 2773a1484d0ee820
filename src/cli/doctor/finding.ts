/** One line of the doctor's report. */
export interface Finding {
  readonly check: string;
  readonly text: string;
  /** Set if something is wrong: what to do about it. */
  readonly advice?: string;
  /** The figures in `text`, for --json. */
  readonly values?: Readonly<Record<string, unknown>>;
}
