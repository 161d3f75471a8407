// Where a server is, as HOST[:PORT], and where this machine is.
import { networkInterfaces, type NetworkInterfaceInfo } from 'node:os';
import { quote } from '../base/diagnostics/wording';
import { attempt, EnvironmentError, Invalid } from '../base/errors';
import type { Name } from '../dns/name';
import { parseServerAddress, serverInAuthority, type ServerAddress } from '../dns/server-address';
import { parseDomain } from '../dns/typed-name';

export function parseAxfrUrl(url: string): ServerAddress & { readonly domain: Name } {
  const [, authority = '', name = ''] = /^axfr:\/\/([^/]+)\/(.+?)\/?$/i.exec(url) ?? [];
  const [server, domain] = [serverInAuthority(authority), attempt(parseDomain, name)];
  if (server && !(domain instanceof Invalid)) return { ...server, domain };
  throw new EnvironmentError(
    `${quote(url)} does not name a server and a domain`,
    'write axfr://HOST/DOMAIN or axfr://HOST:PORT/DOMAIN, with an IPv6 address in brackets',
  );
}

export function parseServer(text: string): ServerAddress {
  const server = attempt(parseServerAddress, text);
  if (server instanceof Invalid) throw new EnvironmentError(server.message, server.hint);
  return server;
}

/** The addresses of this machine's interfaces. */
export function ownAddresses(): NetworkInterfaceInfo[] {
  return Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
}
