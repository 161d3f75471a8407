// A secondary has no statement for a catalog's member, and fetches and guards it as it does the catalog.
import { quote } from '../../../base/diagnostics/wording';
import type { Place } from '../../../base/file';
import { DNS_PORT } from '../../../dns/address';
import { statementsOfZone } from '../../../servers/bind/zone-statement';
import { printStatement } from '../../../syntax/named-conf/print';
import type { ConfStatement } from '../../../syntax/named-conf/syntax';
import type { Namespace } from '../../model/namespace';
import { transferKeyOf, type Peer } from '../../model/transfer';
import type { Zone } from '../../model/zone';
import { canonicalName, type ServerSettings } from '../../read/server/settings';
import { matcher, type Client, type Verdict } from '../../read/server/view-matching';
import type { Layout } from '../layout';
import { catalogOf, guardOfCatalogs, primariesOf } from './secondary';

const ANYBODY: Client = { address: undefined, key: undefined };

type Admits = (list: ConfStatement, client: Client) => Verdict;

export function checkMembers(namespace: Namespace, server: ServerSettings, layout: Layout): void {
  // NSD is given a stanza for each.
  if (layout.target === 'nsd') return;
  const matchers = new Map<string, (list: ConfStatement) => Verdict>();
  const admits: Admits = (list, client) => {
    const id = `${client.address ?? ''} ${client.key ?? ''}`;
    const matches = matchers.get(id) ?? matcher(server, client);
    matchers.set(id, matches);
    return matches(list);
  };
  // Beside nozone-options.conf, the server's own options decide.
  const added = namespace.view !== undefined || server.named ? guardOfCatalogs(namespace) : undefined;
  for (const zone of namespace.zones) {
    const catalog = catalogOf(zone, namespace);
    if (!catalog) continue;
    checkFitsCatalog(zone, catalog, layout);
    if (layout.target === 'bind') checkQueriesStayClosed(zone, admits);
    const guard =
      layout.target === 'knot'
        ? statementsOfZone(catalog).get('allow-transfer')
        : (zone.options.outer.get('allow-transfer') ?? added);
    if (guard) checkTransfersStayClosed(zone, catalog, guard, admits);
  }
}

function checkFitsCatalog(zone: Zone, catalog: Zone, layout: Layout): void {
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
  const [own, theirs] = [primariesOf(zone, layout), primariesOf(catalog, layout)];
  if (theirs.length === 0) return;
  const [key, catalogKey] = [transferKeyOf(zone), transferKeyOf(catalog)];
  if (key && canonicalName(key.name) !== canonicalName(catalogKey?.name ?? ''))
    refuse(key.at, `with the key of its catalog, and that is not ${quote(key.name)}`);
  else if (!key && catalogKey && layout.target === 'knot')
    refuse(transfer.at, 'with the key of its catalog, and Knot would refuse a NOTIFY without that key');
  else if (own.length > 0 && !own.some((peer) => theirs.some((other) => isSamePeer(peer, other))))
    refuse(transfer.at, 'from the primaries of its catalog, and none of them is a primary of this zone');
}

function isSamePeer(one: Peer, other: Peer): boolean {
  return one.address === other.address && (one.port ?? DNS_PORT) === (other.port ?? DNS_PORT);
}

function checkQueriesStayClosed({ options, report }: Zone, admits: Admits): void {
  for (const keyword of ['allow-query', 'allow-query-on']) {
    const [at, general] = [options.statements.get(keyword), options.outer.get(keyword)];
    if (!at || admits(at, ANYBODY) === 'yes') continue;
    if (general && printStatement(general) === printStatement(at)) continue;
    report({
      rule: 'server-option',
      at,
      message: `a secondary that learns of this zone from a catalog would answer without its ${keyword}`,
      hint: `take the zone out with catalog: null, or give the same ${keyword} to its view or to the options of the top-level named`,
    });
  }
}

function checkTransfersStayClosed(zone: Zone, catalog: Zone, guard: ConfStatement, admits: Admits): void {
  const own = statementsOfZone(zone).get('allow-transfer');
  if (!own) return;
  const key = transferKeyOf(catalog)?.name;
  const peers = catalog.transfer?.secondaries.map(({ address }) => ({ address, key })) ?? [];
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
