// Where a server answers, as HOST[:PORT].
import { isIPv6 } from 'node:net';
import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { DNS_PORT } from './address';
import { MAX_UINT16 } from './integer';

export interface ServerAddress {
  readonly host: string;
  readonly port: number;
}

const HOST_AND_PORT = /^(?:\[([^\]]+)\]|(\w[\w.-]*))(?::(\d+))?$/;

/** As in a URL, where an IPv6 address needs its brackets. */
export function serverInAuthority(text: string): ServerAddress | undefined {
  const [, address, host = address, digits] = HOST_AND_PORT.exec(text) ?? [];
  const port = Number(digits ?? DNS_PORT);
  const isHost = host !== undefined && (address === undefined || isIPv6(address));
  return isHost && port > 0 && port <= MAX_UINT16 ? { host, port } : undefined;
}

export function parseServerAddress(text: string): ServerAddress {
  const server = isIPv6(text) ? { host: text, port: DNS_PORT } : serverInAuthority(text);
  if (server) return server;
  throw new Invalid(
    `${quote(text)} does not name a server`,
    'write HOST or HOST:PORT, with an IPv6 address in brackets before a port',
  );
}
