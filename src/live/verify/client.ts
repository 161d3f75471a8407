// Which view the project gives this machine, where the address that a server sees can be known.
import { networkInterfaces } from 'node:os';
import { familyOf, inNetwork, parseNetwork } from '../../dns/address';
import type { ServerSettings, View } from '../../pipeline/read/server/settings';
import { viewsReached, type Client } from '../../pipeline/read/server/view-matching';

/** This machine, as a server on one of its own networks sees it. */
export type Asker = Omit<Client, 'key'>;

/** None for a server beyond a router, which may translate addresses. */
export function clientsOf(host: string): Asker[] {
  const own = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
  if (host === 'localhost') return ['127.0.0.1', '::1'].map((address) => ({ address, place: 'localhost' }));
  if (familyOf(host) === undefined) return [];
  if (own.some(({ address }) => address === host)) return [{ address: host, place: 'localhost' }];
  return own
    .filter(({ cidr }) => cidr !== null && inNetwork(host, parseNetwork(cidr)))
    .map(({ address, internal }) => ({ address, place: internal ? 'localhost' : 'localnets' }));
}

/** Undefined unless it is certain, and the same for all. Their questions may be signed with any of `keys`. */
export function viewFor(
  askers: readonly Asker[],
  server: ServerSettings,
  keys: ReadonlySet<string>,
): View | undefined {
  const clients = askers.flatMap((asker) => [undefined, ...keys].map((key) => ({ ...asker, key })));
  const [first, ...others] = clients.map((client) => {
    const [view, rival] = viewsReached(server, client, undefined);
    return rival ? undefined : view;
  });
  return others.every((other) => other === first) ? first : undefined;
}
