/** A user's mistake: a bad flag, value or file. Its message is one line that names the cause. */
export class InputError extends Error {
  override readonly name = "InputError";
}
