// Where a server is, as HOST[:PORT], and where this machine is.
import { isIPv6 } from 'node:net';
import { networkInterfaces, type NetworkInterfaceInfo } from 'node:os';
import { quote } from '../base/diagnostics/wording';
import { attempt, EnvironmentError, Invalid } from '../base/errors';
import { DNS_PORT } from '../dns/address';
import { MAX_UINT16 } from '../dns/integer';
import type { Name } from '../dns/name';
import { parseDomain } from '../dns/typed-name';
import type { ServerAddress } from '../servers/common/dig';

const HOST_AND_PORT = /^(?:\[([^\]]+)\]|(\w[\w.-]*))(?::(\d+))?$/;

function serverIn(text: string): ServerAddress | undefined {
  const [, address, host = address, digits] = HOST_AND_PORT.exec(text) ?? [];
  const port = Number(digits ?? DNS_PORT);
  const isHost = host !== undefined && (address === undefined || isIPv6(address));
  return isHost && port > 0 && port <= MAX_UINT16 ? { host, port } : undefined;
}

export function parseAxfrUrl(url: string): ServerAddress & { readonly domain: Name } {
  const [, authority = '', name = ''] = /^axfr:\/\/([^/]+)\/(.+?)\/?$/i.exec(url) ?? [];
  const [server, domain] = [serverIn(authority), attempt(parseDomain, name)];
  if (server && !(domain instanceof Invalid)) return { ...server, domain };
  throw new EnvironmentError(
    `${quote(url)} does not name a server and a domain`,
    'write axfr://HOST/DOMAIN or axfr://HOST:PORT/DOMAIN, with an IPv6 address in brackets',
  );
}

export function parseServer(text: string): ServerAddress {
  const server = isIPv6(text) ? { host: text, port: DNS_PORT } : serverIn(text);
  if (server) return server;
  throw new EnvironmentError(
    `${quote(text)} does not name a server`,
    'write HOST or HOST:PORT, with an IPv6 address in brackets before a port',
  );
}

/** The addresses of this machine's interfaces. */
export function ownAddresses(): NetworkInterfaceInfo[] {
  return Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
}
