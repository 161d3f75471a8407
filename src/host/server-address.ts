// Where a server is, as HOST[:PORT], and where this machine is.
import { isIPv6 } from 'node:net';
import { networkInterfaces, type NetworkInterfaceInfo } from 'node:os';
import { quote } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import { DNS_PORT } from '../dns/address';
import { MAX_UINT16 } from '../dns/integer';

export interface ServerAddress {
  readonly host: string;
  readonly port: number;
}

const HOST_AND_PORT = /^(?:\[([^\]]+)\]|(\w[\w.-]*))(?::(\d+))?$/;

export function parseServer(text: string): ServerAddress {
  if (isIPv6(text)) return { host: text, port: DNS_PORT };
  const [, address, host = address, digits] = HOST_AND_PORT.exec(text) ?? [];
  const port = Number(digits ?? DNS_PORT);
  if (host !== undefined && (address === undefined || isIPv6(address)) && port > 0 && port <= MAX_UINT16)
    return { host, port };
  throw new EnvironmentError(
    `${quote(text)} does not name a server`,
    'write HOST or HOST:PORT, with an IPv6 address in brackets before a port',
  );
}

export function describeServer({ host, port }: ServerAddress): string {
  if (port === DNS_PORT) return host;
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The addresses of this machine's interfaces. */
export function ownAddresses(): NetworkInterfaceInfo[] {
  return Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
}
