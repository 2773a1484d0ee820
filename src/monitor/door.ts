import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP, isIPv4 } from "node:net";
import { hostname } from "node:os";

export interface Refusal {
  readonly status: number;
  readonly reason: string;
}

function isLoopback(address: string): boolean {
  const plain = address.replace(/^::ffff:/, "");
  return plain === "::1" || (isIPv4(plain) && plain.startsWith("127."));
}

/**
 * Decides who may come in. Any web page can make its visitor's browser call a local port: the Origin
 * check stops that, and the Host check stops a page whose own name is made to resolve to this machine.
 */
export class Door {
  /** Undefined on loopback, where none is needed. */
  readonly token: string | undefined;
  private readonly names: readonly string[];

  /** `host` is what the user asked for, and `boundAddress` what it resolved to. */
  constructor(host: string, boundAddress: string) {
    const isLocal = isLoopback(boundAddress);
    this.token = isLocal ? undefined : randomBytes(18).toString("base64url");
    const machineNames = isLocal ? [] : [hostname(), `${hostname()}.local`];
    this.names = ["localhost", host, ...machineNames].map((name) => name.toLowerCase());
  }

  /** The port in Host is free, since a tunnel changes it. A script sends no Origin. */
  checkHeaders({ host = "", origin }: IncomingHttpHeaders): Refusal | undefined {
    const authority = host.toLowerCase();
    const [, ipv6, other] = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(authority) ?? [];
    const name = ipv6 ?? other ?? "";
    const isOwnAddress = this.token === undefined ? isLoopback(name) : isIP(name) !== 0;
    if (!isOwnAddress && !this.names.includes(name))
      return { status: 403, reason: "Unknown Host: open the address that chipweave printed." };
    if (origin !== undefined && origin.toLowerCase().replace(/^https?:\/\//, "") !== authority)
      return { status: 403, reason: "Foreign Origin: only the monitor's own page may connect." };
    return undefined;
  }

  checkToken(query: URLSearchParams): Refusal | undefined {
    if (this.token === undefined) return undefined;
    const given = Buffer.from(query.get("token") ?? "");
    const expected = Buffer.from(this.token);
    if (given.length === expected.length && timingSafeEqual(given, expected)) return undefined;
    return { status: 403, reason: "Missing or wrong token: open the whole address that chipweave printed." };
  }
}
