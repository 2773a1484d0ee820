// What is installed, and which radios are plugged in.
import type { RadioLimits } from "./limits.js";
import type { LibraryInfo } from "./messages.js";
import { parseRadioName, type RadioName } from "./name.js";
import { DriverProcess } from "./process.js";

/** Drivers that look only at this machine's USB. Others, such as remote, uhd and plutosdr, search the network. */
export const LOCAL_DRIVERS = [
  "hackrf",
  "rtlsdr",
  "airspy",
  "airspyhf",
  "bladerf",
  "lime",
  "sdrplay",
] as const;

export interface FoundRadio {
  /** As `--to` and `--from` take it. */
  readonly name: string;
  readonly limits?: RadioLimits;
  /** Why it could not be asked. */
  readonly failure?: string;
}

async function inOwnProcess<Result>(use: (driver: DriverProcess) => Promise<Result>): Promise<Result> {
  const driver = new DriverProcess();
  try {
    return await use(driver);
  } finally {
    await driver.stop();
  }
}

export function inspectLibrary(): Promise<LibraryInfo> {
  return inOwnProcess((driver) => driver.ask("inspect", null));
}

async function describe(searched: RadioName, { serial }: Record<string, string>): Promise<FoundRadio> {
  const adds = serial !== undefined && !searched.args.includes(",serial=");
  const name = `soapy:${searched.args}${adds ? `,serial=${serial}` : ""}`;
  try {
    return { name, limits: await inOwnProcess((driver) => driver.ask("open", parseRadioName(name))) };
  } catch (error) {
    return { name, failure: (error as Error).message };
  }
}

/** Asks just the drivers that are named, or else the local ones. */
export async function findRadios(names: readonly string[] = []): Promise<FoundRadio[]> {
  const wanted = names.length > 0 ? names : LOCAL_DRIVERS.map((driver) => `soapy:driver=${driver}`);
  const searches = wanted.map(parseRadioName);
  const lists = await inOwnProcess((driver) => Promise.all(searches.map((name) => driver.ask("find", name))));
  const radios: FoundRadio[] = [];
  for (const [index, list] of lists.entries())
    for (const keys of list) radios.push(await describe(searches[index], keys));
  return radios;
}
