// Where a secondary gets each zone from, and with which key.
import { DNS_PORT, familyOf, inNetwork, parseAddress, parseNetwork } from '../../dns/address';
import { zoneKey } from '../../dns/zone-id';
import { isSameName, type KeyUse } from '../read/server/settings';
import type { ServerProfile } from '../target';
import type { Namespace } from './namespace';
import { keyOfSecondary, type Peer, type Secondary } from './transfer';
import type { Zone } from './zone';

/** None on a primary. */
export function primariesOf({ transfer }: Zone, { role, primaries }: ServerProfile): readonly Peer[] {
  if (role === 'primary') return [];
  return primaries.length > 0
    ? primaries.map((address) => ({ address, port: undefined }))
    : (transfer?.primaries ?? []);
}

/**
 * The zone as one server is told of it. A secondary fetches with the key of its own entry, and is given no other
 * secondary's key, so it lets only those copy the zone that share its key or need none.
 */
export function zoneOn(zone: Zone, profile: ServerProfile): Zone {
  const { transfer, viewKey } = zone;
  if (profile.role === 'primary' || !transfer?.secondaries.some(({ key }) => key !== undefined)) return zone;
  const own = entryFor(transfer.secondaries, profile);
  const key = own && !viewKey ? keyOfSecondary(own, zone) : transfer.key;
  const secondaries = transfer.secondaries.flatMap((one): Secondary | [] => {
    const its = keyOfSecondary(one, zone);
    if (viewKey ? its : isSameKey(its, key)) return { ...one, key: undefined };
    return its ? [] : { ...one, key: null };
  });
  return { ...zone, transfer: { ...transfer, key, secondaries } };
}

function isSameKey(one: KeyUse | undefined, other: KeyUse | undefined): boolean {
  return one ? isSameName(one.name, other?.name) : !other;
}

/** The narrowest that has the server's address. If none has, the server is taken for one with the zone's key. */
function entryFor(secondaries: readonly Secondary[], { address }: ServerProfile): Secondary | undefined {
  const host = address && familyOf(address.host) && parseAddress(address.host);
  const rank = (one: Secondary): number =>
    2 * parseNetwork(one.address).prefix + Number((one.port ?? DNS_PORT) === address?.port);
  const [listed] = secondaries
    .filter((one) => host && inNetwork(host, parseNetwork(one.address)))
    .sort((a, b) => rank(b) - rank(a));
  return listed ?? secondaries.find(({ key }) => key === undefined) ?? secondaries[0];
}

/**
 * The zones that need a statement: a secondary learns of a catalog's members from the catalog. A member that has a
 * statement keeps one, since a server passes over such a member, and does not take it up when the statement goes.
 */
export function declaredZones(namespace: Namespace, profile: ServerProfile): readonly Zone[] {
  const { zones } = namespace;
  if (profile.role === 'primary') return zones;
  if (profile.target.readsCatalogs)
    return zones
      .filter((zone) => !zone.catalog || profile.declared?.has(zoneKey(zone)))
      .map((zone) =>
        zoneOn({ ...zone, transfer: catalogOf(zone, namespace)?.transfer ?? zone.transfer }, profile),
      );
  // One that reads no catalogs needs none, and is told what the others would learn from them.
  return zones
    .filter((zone) => !zone.isCatalog || primariesOf(zone, profile).length > 0)
    .map((zone) =>
      zoneOn({ ...zone, transfer: zone.transfer ?? catalogOf(zone, namespace)?.transfer }, profile),
    );
}

export function catalogOf({ catalog }: Zone, namespace: Namespace): Zone | undefined {
  return catalog && namespace.zoneOf(catalog.domain);
}
