// Where a secondary gets each zone from.
import type { ServerProfile } from '../target';
import type { Namespace } from './namespace';
import type { Peer } from './transfer';
import type { Zone } from './zone';

/** None on a primary. */
export function primariesOf({ transfer }: Zone, { role, primaries }: ServerProfile): readonly Peer[] {
  if (role === 'primary') return [];
  return primaries.length > 0
    ? primaries.map((address) => ({ address, port: undefined }))
    : (transfer?.primaries ?? []);
}

/** The zones that need a statement: a secondary learns of a catalog's members from the catalog. */
export function declaredZones(namespace: Namespace, profile: ServerProfile): readonly Zone[] {
  const { zones } = namespace;
  if (profile.role === 'primary') return zones;
  if (profile.target.readsCatalogs) return zones.filter(({ catalog }) => !catalog);
  // One that reads no catalogs needs none, and is told what the others would learn from them.
  return zones
    .filter((zone) => !zone.isCatalog || primariesOf(zone, profile).length > 0)
    .map((zone) => ({ ...zone, transfer: zone.transfer ?? catalogOf(zone, namespace)?.transfer }));
}

export function catalogOf({ catalog }: Zone, namespace: Namespace): Zone | undefined {
  return catalog && namespace.zoneOf(catalog.domain);
}
