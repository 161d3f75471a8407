// A secondary has no statement for a catalog's member, and fetches and guards it as it does the catalog.
import { remembering } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import { DNS_PORT, parseNetwork } from '../../dns/address';
import type { Namespace } from '../../pipeline/model/namespace';
import { catalogOf, primariesOf, zoneOn } from '../../pipeline/model/secondaries';
import { copiersOf, transferKeyOf, type Peer } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { isSameName, type ServerSettings } from '../../pipeline/read/server/settings';
import { matcher, type Client, type AclMatch } from '../../pipeline/read/server/view-matching';
import type { ServerProfile } from '../../pipeline/target';
import type { ConfStatement } from '../../syntax/named-conf/syntax';
import { statementsOfZone } from './named-options';

export const ANYBODY: Client = { address: undefined, key: undefined };

export type Admits = (list: ConfStatement, client: Client) => AclMatch;

interface CatalogMember {
  readonly zone: Zone;
  readonly catalog: Zone;
}

export function membersIn(namespace: Namespace, profile: ServerProfile): CatalogMember[] {
  return namespace.zones.flatMap((zone) => {
    const catalog = catalogOf(zone, namespace);
    return catalog ? { zone: zoneOn(zone, profile), catalog: zoneOn(catalog, profile) } : [];
  });
}

/** It matches the project's ACLs once for each client. */
export function admissionsOf(server: ServerSettings): Admits {
  const matcherFor = remembering((client: Client) => matcher(server, client), JSON.stringify);
  return (list, client) => matcherFor(client)(list);
}

/** `withoutKey` says what goes wrong, on a server where anything does, if only the catalog has a key. */
export function checkFitsCatalog(
  { zone, catalog }: CatalogMember,
  profile: ServerProfile,
  withoutKey?: string,
): void {
  const { transfer } = zone;
  if (!transfer) return;
  const refuse = (at: Place, how: string): void => {
    zone.report({
      rule: 'server-option',
      at,
      message: `a secondary fetches this zone ${how}`,
      hint: 'let the catalog and its members inherit one transfer',
      notes: [{ at: catalog.at, message: 'the catalog is here' }],
    });
  };
  const [own, theirs] = [primariesOf(zone, profile), primariesOf(catalog, profile)];
  if (theirs.length === 0) return;
  const [key, catalogKey] = [transferKeyOf(zone), transferKeyOf(catalog)];
  if (key && !isSameName(key.name, catalogKey?.name))
    refuse(key.at, `with the key of its catalog, and that is not ${quote(key.name)}`);
  else if (!key && catalogKey && withoutKey !== undefined)
    refuse(transfer.at, `with the key of its catalog, and ${withoutKey}`);
  else if (own.length > 0 && !own.some((peer) => theirs.some((other) => isSamePeer(peer, other))))
    refuse(transfer.at, 'from the primaries of its catalog, and none of them is a primary of this zone');
}

function isSamePeer(one: Peer, other: Peer): boolean {
  return one.address === other.address && (one.port ?? DNS_PORT) === (other.port ?? DNS_PORT);
}

/** `guard` is the `allow-transfer` that the secondary holds all members to. */
export function checkTransfersStayClosed(
  { zone, catalog }: CatalogMember,
  guard: ConfStatement | undefined,
  admits: Admits,
): void {
  const own = statementsOfZone(zone).get('allow-transfer');
  if (!own || !guard) return;
  // A network is tried by its first address.
  const peers = copiersOf(catalog).flatMap(({ address, key }) =>
    address === undefined ? [] : { address: parseNetwork(address).address, key: key?.name },
  );
  const stranger = [ANYBODY, ...peers].find((client) => {
    const verdict = admits(own, client);
    return admits(guard, client) === 'yes' && (client === ANYBODY ? verdict !== 'yes' : verdict === 'no');
  });
  if (!stranger) return;
  zone.report({
    rule: 'open-member',
    at: own,
    message: `a secondary that learns of this zone from a catalog would let ${stranger.address ?? 'anybody'} copy it, which the primary does not`,
    hint: 'take the zone out with catalog: null, or narrow what is allowed for all members',
    notes: [{ at: guard, message: 'this holds for all members' }],
  });
}
