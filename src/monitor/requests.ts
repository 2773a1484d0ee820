import * as z from "zod";
import type { Request, RequestId } from "./protocol.js";

const MAX_ID_CHARACTERS = 64;
const MAX_TEXT_CHARACTERS = 2048;
const MAX_KEY_CHARACTERS = 64;

const idSchema = z.union([z.number(), z.string().max(MAX_ID_CHARACTERS)], {
  error: `must be a number, or text of up to ${MAX_ID_CHARACTERS} characters`,
});
const scalar = z.union([z.number(), z.boolean(), z.string().max(MAX_TEXT_CHARACTERS)]);
const value = z.union([scalar, z.array(z.union([scalar, z.array(scalar)]))], {
  error: "must be a number, a switch, a short text or a list of them",
});
const requestSchema = z.discriminatedUnion(
  "type",
  [
    z.object({
      type: z.literal("set"),
      values: z
        .record(z.string().max(MAX_KEY_CHARACTERS), value, {
          error: "must be an object of keys and their values",
        })
        .refine((values) => Object.keys(values).length > 0, "must have at least one key"),
    }),
    z.object({ type: z.literal("watch"), slot: z.int({ error: "must be a whole number from 0" }).min(0) }),
    z.object({ type: z.literal("save") }),
  ],
  { error: "must be set, watch or save" },
);

export type ParsedMessage = { readonly id?: RequestId } & (
  | { readonly request: Request }
  | { readonly fault: string }
);

/** Never throws. Whether the run has a key or a slot is not its concern. */
export function parseMessage(text: string): ParsedMessage {
  let message: unknown;
  try {
    message = JSON.parse(text);
  } catch {
    return { fault: "the message is not valid JSON" };
  }
  if (typeof message !== "object" || message === null || Array.isArray(message))
    return { fault: "a message must be a JSON object with a type" };
  const id = idSchema.optional().safeParse((message as { id?: unknown }).id);
  if (!id.success) return { fault: `id ${id.error.issues[0].message}` };
  const parsed = requestSchema.safeParse(message);
  if (parsed.success) return { id: id.data, request: parsed.data };
  const [{ path, message: rule }] = parsed.error.issues;
  return {
    id: id.data,
    fault: `${path
      .slice(0, 2)
      .join(".")
      .slice(0, 2 * MAX_KEY_CHARACTERS)} ${rule}`,
  };
}
