// Builders for parameter schemas. A parameter's range, default and meaning are declared once, here;
// the command line, config files, the docs and the monitor's controls all read them from the schema.
import * as z from "zod";

export interface Range {
  readonly min: number;
  readonly max: number;
  readonly default: number;
}

/** A flat set of named parameters, each with a default. */
export type ParameterSchema<Values = Record<string, unknown>> = z.ZodType<Values> & {
  readonly shape: Readonly<Record<string, z.ZodType>>;
};

export function real(description: string, range: Range): z.ZodDefault<z.ZodNumber> {
  const error = `must be a number from ${range.min} to ${range.max}`;
  return z.number({ error }).min(range.min).max(range.max).default(range.default).describe(description);
}

export function whole(description: string, range: Range): z.ZodDefault<z.ZodNumber> {
  const error = `must be a whole number from ${range.min} to ${range.max}`;
  return z.number({ error }).int().min(range.min).max(range.max).default(range.default).describe(description);
}

export function choice<const Value extends string | number>(
  description: string,
  values: readonly Value[],
  defaultValue: NoInfer<Value>,
): z.ZodType<Value> {
  const schema: z.ZodType = z.literal(values, { error: `must be one of ${values.join(", ")}` });
  return schema.default(defaultValue).describe(description) as z.ZodType<Value>;
}

export function powerOfTwo(description: string, range: Range): z.ZodType<number> {
  const values: number[] = [];
  for (let value = range.min; value <= range.max; value *= 2) values.push(value);
  return choice(description, values, range.default);
}
