import { isIPv4, isIPv6 } from "node:net";
import { InputError } from "../common/errors.js";
import { oneLine } from "../common/text.js";

export interface MonitorAddress {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
}

export const DEFAULT_MONITOR_ADDRESS: MonitorAddress = { host: "127.0.0.1", port: 3840 };
export const MAX_PORT = 65_535;

/** Reads `[HOST:]PORT`, where an IPv6 host goes in brackets. */
export function parseMonitorAddress(text: string): MonitorAddress {
  const [, ipv6, name, digits] = /^(?:\[(.+)\]:|([\w.-]*):)?(\d+)$/.exec(text.trim()) ?? [];
  const port = Number(digits);
  const isBadHost = ipv6 ? !isIPv6(ipv6) : /^[\d.]+$/.test(name ?? "") && !isIPv4(name);
  if (!(port <= MAX_PORT) || isBadHost)
    throw new InputError(
      `the monitor's address must be [HOST:]PORT with a port from 0 to ${MAX_PORT}, ` +
        `such as 3840, 0.0.0.0:3840 or [::1]:3840; got "${oneLine(text)}"`,
    );
  return { host: ipv6 ?? (name || DEFAULT_MONITOR_ADDRESS.host), port };
}

/** `HOST:PORT` as a URL spells it. */
export function formatAddress({ host, port }: MonitorAddress): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
