// axfr://HOST[:PORT]/DOMAIN
import { isIPv6 } from 'node:net';
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid, EnvironmentError } from '../../base/errors';
import { DNS_PORT } from '../../dns/address';
import { MAX_UINT16 } from '../../dns/integer';
import type { Name } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';

export interface AxfrSource {
  readonly host: string;
  readonly port: number;
  readonly domain: Name;
}

const AXFR_URL = /^axfr:\/\/(?:\[([^\]]+)\]|(\w[\w.-]*))(?::(\d+))?\/(.+?)\/?$/i;

export function isAxfrSource(source: string): boolean {
  return /^axfr:/i.test(source);
}

export function parseAxfrSource(source: string): AxfrSource {
  const [, address, host = address, digits, name = ''] = AXFR_URL.exec(source) ?? [];
  const port = Number(digits ?? DNS_PORT);
  const domain = attempt(parseDomain, name);
  const isServer =
    host !== undefined && (address === undefined || isIPv6(address)) && port > 0 && port <= MAX_UINT16;
  if (isServer && !(domain instanceof Invalid)) return { host, port, domain };
  throw new EnvironmentError(
    `${quote(source)} does not name a server and a domain`,
    'write axfr://HOST/DOMAIN or axfr://HOST:PORT/DOMAIN, with an IPv6 address in brackets',
  );
}
