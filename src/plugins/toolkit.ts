// The argument of a plug-in's function: all that it needs, so that it imports nothing.
import * as z from "zod";
import { InputError } from "../common/errors.js";
import { choice, real, whole } from "../common/parameters.js";
import { applySettings, quote } from "../common/settings.js";
import { addProfile, PROFILES, profileNamed } from "../frame/profiles.js";
import { singleCarrier } from "../frame/single-carrier.js";
import { checkOptions, checkReal, checkWhole } from "../plain/checks.js";
import { ConvolutionalCodec, TurboCodec } from "../plain/codecs.js";
import { Fft, randomBits } from "../plain/dsp.js";
import { createIq } from "../plain/iq.js";
import { addScheme, SCHEMES, schemeNamed } from "../schemes/registry.js";
import type { Parameters, Scheme } from "../schemes/scheme.js";
import { withDetector } from "./detector.js";
import { ownScheme } from "./scheme.js";
import type { DetectorDefinition, PluginKey, SchemeDefinition } from "./types.js";

export interface Toolkit {
  addScheme(definition: SchemeDefinition): void;
  addDetector(definition: DetectorDefinition): void;
  readonly createIq: typeof createIq;
  readonly randomBits: typeof randomBits;
  readonly Fft: typeof Fft;
  readonly ConvolutionalCodec: typeof ConvolutionalCodec;
  readonly TurboCodec: typeof TurboCodec;
  readonly InputError: typeof InputError;
}

/** The default export of a plug-in's file. It runs once in each thread. */
export type Plugin = (toolkit: Toolkit) => void | Promise<void>;

const NAME = /^[a-z][a-z0-9-]{0,39}$/;
const KEY = /^[a-zA-Z][a-zA-Z0-9]{0,39}$/;
const MAX_KEYS = 64;
/** A config file has these beside a profile's keys. */
const RESERVED_KEYS = ["version", "profile", "emulator"];
const SHARED_FIELDS = ["name", "title", "keys", "parameters", "createDetector"] as const;

function typeOf(name: string, key: PluginKey): z.ZodType {
  const description = key?.description ?? "";
  if (Array.isArray(Object(key).choices) && "choices" in key) {
    if (key.choices.includes(key.default)) return choice(description, key.choices, key.default);
    throw new InputError(`the default of ${name} must be one of its choices, got ${quote(key.default)}`);
  }
  const range = checkOptions(key as Extract<PluginKey, { min: number }>, [
    "description",
    "default",
    "min",
    "max",
    "whole",
  ]);
  checkReal(`the min of ${name}`, range.min, -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  checkReal(`the max of ${name}`, range.max, range.min, Number.MAX_SAFE_INTEGER);
  (range.whole ? checkWhole : checkReal)(`the default of ${name}`, range.default, range.min, range.max);
  return (range.whole ? whole : real)(description, range);
}

function shapeOf({ keys = {} }: Pick<SchemeDefinition, "keys">, base?: Scheme): Record<string, z.ZodType> {
  const shape = { ...base?.parameters.shape };
  const taken = [...RESERVED_KEYS, ...Object.keys({ ...shape, ...singleCarrier.parameters.shape })];
  checkWhole("the number of keys", Object.keys(keys).length, 0, MAX_KEYS);
  for (const [name, key] of Object.entries(keys)) {
    if (!KEY.test(name)) throw new InputError(`a key's name is letters and digits, got ${quote(name)}`);
    if (taken.includes(name)) throw new InputError(`the key ${name} is taken; set its value in parameters`);
    shape[name] = typeOf(name, key);
  }
  return shape;
}

function checkDefinition<Definition extends { readonly name: string }>(
  definition: Definition,
  methods: readonly (keyof Definition & string)[],
): void {
  const { name } = definition;
  if (typeof name !== "string" || !NAME.test(name))
    throw new InputError(`name must be up to 40 lower-case letters, digits and hyphens, got ${quote(name)}`);
  if ([...SCHEMES, ...PROFILES].some((other) => other.name === name))
    throw new InputError(`the name ${name} is taken by another scheme or profile`);
  const missing = methods.find((method) => typeof definition[method] !== "function");
  if (missing) throw new InputError(`${name} needs a function ${missing}`);
}

function register(scheme: Scheme, preset: Parameters): void {
  const { name, title } = scheme;
  const schema = z.object({ ...scheme.parameters.shape, ...singleCarrier.parameters.shape });
  singleCarrier.layout(scheme, applySettings(schema, preset) as never);
  addScheme(scheme);
  addProfile({ name, title, scheme: name, waveform: singleCarrier.name, parameters: preset });
}

/** `pluginSha256` is the digest of the plug-in's file. */
export function toolkitFor(pluginSha256: string): Toolkit {
  return {
    addScheme(definition: SchemeDefinition): void {
      checkOptions(definition, [...SHARED_FIELDS, "format", "createModulator"]);
      checkDefinition(definition, ["format", "createModulator", "createDetector"]);
      const { name, title = "A plug-in's scheme" } = definition;
      const parameters = z.object(shapeOf(definition));
      register(
        { ...ownScheme(definition), name, title, parameters, pluginSha256 },
        { ...definition.parameters },
      );
    },
    addDetector(definition: DetectorDefinition): void {
      checkOptions(definition, [...SHARED_FIELDS, "profile"]);
      checkDefinition(definition, ["createDetector"]);
      const profile = profileNamed(definition.profile);
      const base = schemeNamed(profile.scheme);
      const { name, title = `${profile.name} with a plug-in's detector` } = definition;
      const parameters = z.object(shapeOf(definition, base));
      const digests = base.pluginSha256 === undefined ? pluginSha256 : `${base.pluginSha256}+${pluginSha256}`;
      register(
        { ...withDetector(base, definition), name, title, parameters, pluginSha256: digests },
        { ...profile.parameters, ...definition.parameters },
      );
    },
    ...{ createIq, randomBits, Fft, ConvolutionalCodec, TurboCodec, InputError },
  };
}
