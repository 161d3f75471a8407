// Where a secondary gets each zone from.
import { statementsOfZone } from '../../../servers/bind/zone-statement';
import type { ConfStatement } from '../../../syntax/named-conf/syntax';
import type { Namespace } from '../../model/namespace';
import type { Peer } from '../../model/transfer';
import type { Zone } from '../../model/zone';
import type { Layout } from '../layout';

/** None on a primary. */
export function primariesOf({ transfer }: Zone, { role, primaries }: Layout): readonly Peer[] {
  if (role === 'primary') return [];
  return primaries.length > 0
    ? primaries.map((address) => ({ address, port: undefined }))
    : (transfer?.primaries ?? []);
}

/** The zones that need a statement: a secondary learns of a catalog's members from the catalog. */
export function declaredZones(namespace: Namespace, layout: Layout): readonly Zone[] {
  const { zones } = namespace;
  if (layout.role === 'primary') return zones;
  if (layout.target !== 'nsd') return zones.filter(({ catalog }) => !catalog);
  // NSD 4.6 does not read catalogs, so it needs none, and is told what the others would learn from them.
  return zones
    .filter((zone) => !zone.isCatalog || primariesOf(zone, layout).length > 0)
    .map((zone) => ({ ...zone, transfer: zone.transfer ?? catalogOf(zone, namespace)?.transfer }));
}

export function catalogOf({ catalog }: Zone, namespace: Namespace): Zone | undefined {
  return catalog && namespace.zoneOf(catalog.domain);
}

/** Who may copy the members from a BIND secondary whose options do not say. Undefined for nobody. */
export function guardOfCatalogs({ zones }: Namespace): ConfStatement | undefined {
  const [catalog, second] = zones.filter(({ isCatalog }) => isCatalog);
  return catalog && !second ? statementsOfZone(catalog).get('allow-transfer') : undefined;
}
