// SoapySDR's C interface. No log handler is registered: one in JavaScript can deadlock a driver's thread.
import type { Range } from "../limits.js";
import { koffi, loadFirst, type NativeLibrary, type Pointer } from "../native.js";

export const TIMEOUT = -1;
export const OVERFLOW = -4;
export const NOT_SUPPORTED = -5;
export const UNDERFLOW = -7;
export const END_BURST = 2;

/** Version 0.7 has another `setupStream`. */
const LIBRARY_NAMES = [
  "libSoapySDR.so.0.8",
  "libSoapySDR.0.8.dylib",
  "/opt/homebrew/lib/libSoapySDR.0.8.dylib",
];

const CHANNEL = "void *, int, size_t";
/** Result and parameters, by name without the prefix "SoapySDRDevice_" or "SoapySDR". */
const DEVICE_CALLS = {
  lastStatus: ["int", ""],
  lastError: ["const char *", ""],
  enumerateStrArgs: ["void *", "const char *, void *"],
  makeStrArgs: ["void *", "const char *"],
  unmake: ["int", "void *"],
  getHardwareKey: ["void *", "void *"],
  getNumChannels: ["size_t", "void *, int"],
  getFullDuplex: ["bool", CHANNEL],
  getNativeStreamFormat: ["void *", `${CHANNEL}, void *`],
  getFrequencyRange: ["void *", `${CHANNEL}, void *`],
  getSampleRateRange: ["void *", `${CHANNEL}, void *`],
  getBandwidthRange: ["void *", `${CHANNEL}, void *`],
  listGains: ["void *", `${CHANNEL}, void *`],
  listAntennas: ["void *", `${CHANNEL}, void *`],
  getGainRange: ["SoapyRange", CHANNEL],
  getGainElementRange: ["SoapyRange", `${CHANNEL}, const char *`],
  listClockSources: ["void *", "void *, void *"],
  getSettingInfo: ["void *", "void *, void *"],
  hasGainMode: ["bool", CHANNEL],
  getSampleRate: ["double", CHANNEL],
  setSampleRate: ["int", `${CHANNEL}, double`],
  setBandwidth: ["int", `${CHANNEL}, double`],
  setFrequency: ["int", `${CHANNEL}, double, void *`],
  setGainMode: ["int", `${CHANNEL}, bool`],
  setGain: ["int", `${CHANNEL}, double`],
  setGainElement: ["int", `${CHANNEL}, const char *, double`],
  setAntenna: ["int", `${CHANNEL}, const char *`],
  setClockSource: ["int", "void *, const char *"],
  writeSetting: ["int", "void *, const char *, const char *"],
  setupStream: ["void *", "void *, int, const char *, void *, size_t, SoapyKwargs *"],
  getStreamMTU: ["size_t", "void *, void *"],
  activateStream: ["int", "void *, void *, int, long long, size_t"],
  deactivateStream: ["int", "void *, void *, int, long long"],
  closeStream: ["int", "void *, void *"],
  readStream: ["int", "void *, void *, void *, size_t, void *, void *, long"],
  writeStream: ["int", "void *, void *, void *, size_t, void *, long long, long"],
  readStreamStatus: ["int", "void *, void *, void *, void *, void *, long"],
  acquireReadBuffer: ["int", "void *, void *, void *, void *, void *, void *, long"],
  releaseReadBuffer: ["void", "void *, void *, size_t"],
} as const;
const OTHER_CALLS = {
  _getLibVersion: ["const char *", ""],
  _listModules: ["void *", "void *"],
  _errToStr: ["const char *", "int"],
  _free: ["void", "void *"],
  Strings_clear: ["void", "void *, size_t"],
  Kwargs_fromString: ["SoapyKwargs", "const char *"],
  Kwargs_clear: ["void", "SoapyKwargs *"],
  KwargsList_clear: ["void", "void *, size_t"],
  ArgInfoList_clear: ["void", "void *, size_t"],
} as const;

export interface Kwargs {
  readonly size: number;
  readonly keys: Pointer;
  readonly values: Pointer;
}

interface Results {
  int: number;
  size_t: number;
  double: number;
  bool: boolean;
  void: undefined;
  "void *": Pointer | null;
  "const char *": string;
  SoapyRange: Range;
  SoapyKwargs: Kwargs;
}

type Table = Readonly<Record<string, readonly [keyof Results, string]>>;
type Calls<Declared extends Table> = {
  readonly [Name in keyof Declared]: (...values: unknown[]) => Results[Declared[Name][0]];
};
export type Soapy = Calls<typeof DEVICE_CALLS> &
  Calls<typeof OTHER_CALLS> & { memcpy(to: number, from: bigint, bytes: number): void };

function bind<Declared extends Table>(
  library: NativeLibrary,
  prefix: string,
  table: Declared,
): Calls<Declared> {
  const calls = Object.entries(table).map(([name, [result, parameters]]) => [
    name,
    library.func(`${result} ${prefix}${name}(${parameters})`),
  ]);
  return Object.fromEntries(calls);
}

let bound: Soapy | undefined;

export function soapy(): Soapy {
  if (bound !== undefined) return bound;
  const chosen = process.env.CHIPWEAVE_SOAPY_LIBRARY;
  const library = loadFirst(chosen ? [chosen] : LIBRARY_NAMES);
  if (library === undefined)
    throw new Error(
      `SoapySDR 0.8 is not installed${chosen ? ` at ${chosen}` : ""}; on Debian or Ubuntu run ` +
        "`sudo apt install soapysdr0.8-module-hackrf`, or the module for your radio",
    );
  const { struct } = koffi();
  const text = "const char *";
  struct("SoapyRange", { min: "double", max: "double", step: "double" });
  struct("SoapyKwargs", { size: "size_t", keys: "void *", values: "void *" });
  struct("SoapyArgInfo", {
    ...{ key: text, value: text, name: text, description: text, units: text, type: "int" },
    ...{ range: "SoapyRange", optionCount: "size_t", options: "void *", optionNames: "void *" },
  });
  bound = {
    ...bind(library, "SoapySDRDevice_", DEVICE_CALLS),
    ...bind(library, "SoapySDR", OTHER_CALLS),
    memcpy: library.func("void memcpy(uintptr_t, uintptr_t, size_t)"),
  };
  return bound;
}

/** A driver's exception shows only in `lastStatus`, which the next call erases. */
export function checked<Value>(what: string, value: Value): Value {
  if (soapy().lastStatus() !== 0) throw new Error(`cannot ${what}: ${soapy().lastError()}`);
  return value;
}

type Lister = (length: BigUint64Array) => Pointer | null;

/** Decodes an array that the library has handed over, and frees it. */
function takeList<Item, Value>(
  list: Lister,
  type: string,
  convert: (item: Item) => Value,
  free: (pointer: Pointer, length: number) => void,
): Value[] {
  const out = new BigUint64Array(1);
  const pointer = checked("ask the driver", list(out));
  const length = Number(out[0]);
  if (pointer === null) return [];
  const values = length === 0 ? [] : koffi().decode<Item[]>(pointer, type, length).map(convert);
  free(pointer, length);
  return values;
}

export function takeString(pointer: Pointer | null): string {
  if (pointer === null) return "";
  const text = koffi().decode<string>(pointer, "char", -1);
  soapy()._free(pointer);
  return text;
}

export function takeStrings(list: Lister): string[] {
  const free = (pointer: Pointer, length: number): void =>
    soapy().Strings_clear(BigUint64Array.of(pointer), length);
  return takeList(list, "const char *", (text: string) => text, free);
}

export function takeRanges(list: Lister): Range[] {
  const free = (pointer: Pointer): void => soapy()._free(pointer);
  return takeList(list, "SoapyRange", (range: Range) => range, free);
}

export function takeSettingKeys(list: Lister): string[] {
  return takeList(list, "SoapyArgInfo", ({ key }: { key: string }) => key, soapy().ArgInfoList_clear);
}

export function takeKwargsList(list: Lister): Record<string, string>[] {
  const convert = ({ size, keys, values }: Kwargs): Record<string, string> => {
    if (size === 0) return {};
    const texts = koffi().decode<string[]>(values, "const char *", size);
    const names = koffi().decode<string[]>(keys, "const char *", size);
    return Object.fromEntries(names.map((name, index) => [name, texts[index]]));
  };
  return takeList(list, "SoapyKwargs", convert, soapy().KwargsList_clear);
}
