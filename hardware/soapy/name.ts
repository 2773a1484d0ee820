import { InputError } from "../../src/common/errors.js";

const PREFIX = /^soapy:/i;

export interface RadioName {
  readonly driver: string;
  /** SoapySDR's device arguments, sorted, so that two spellings of one name are equal. */
  readonly args: string;
}

export function isRadioName(name: string): boolean {
  return PREFIX.test(name);
}

export function parseRadioName(name: string): RadioName {
  const pairs = name
    .replace(PREFIX, "")
    .split(",")
    .filter((pair) => pair.trim() !== "")
    .map((pair) => pair.trim().replace(/\s*=\s*/, "="));
  const drivers = pairs.filter((pair) => /^driver=\S/.test(pair));
  // Without a driver every installed module would search, and some search the network.
  if (!isRadioName(name) || drivers.length !== 1)
    throw new InputError(
      `${name} must name one driver, as in soapy:driver=hackrf; \`chipweave devices\` lists the radios`,
    );
  const odd = pairs.find((pair) => pair.indexOf("=") < 1);
  if (odd !== undefined) throw new InputError(`${name}: "${odd}" is not key=value`);
  const driver = drivers[0].slice("driver=".length).toLowerCase();
  const others = pairs.filter((pair) => pair !== drivers[0]).sort();
  return { driver, args: [`driver=${driver}`, ...others].join(",") };
}
