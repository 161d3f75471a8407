// A secondary that holds several views fetches them all from one address, so only a key tells them apart.
import { quote } from '../../base/diagnostics/wording';
import { familyOf } from '../../dns/address';
import { withoutFinalDot } from '../../dns/name';
import { recordKey } from '../../dns/rrset';
import { catalogOf, primariesOf } from '../../pipeline/model/secondaries';
import { transferKeyOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { canonicalName, globalOptions, type View } from '../../pipeline/read/server/settings';
import { viewsReached, type Client } from '../../pipeline/read/server/view-matching';
import type { Served, ServerProfile } from '../../pipeline/target';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { statementsOfZone } from '../common/named-options';

interface Request extends Client {
  readonly destination: string;
}

export function checkViewsFetched({ server, namespaces }: Served, profile: ServerProfile): void {
  const known = new Map<string, View[]>();
  const reachedBy = (request: Request): View[] => {
    const id = JSON.stringify(request);
    const views = known.get(id) ?? viewsReached(server, request, request.destination);
    known.set(id, views);
    return views;
  };
  const copyIn = ({ name }: View, { domain }: Zone): Zone | undefined => {
    const copy = namespaces.find(({ view }) => view === name)?.zoneOf(domain);
    return copy?.domain === domain ? copy : undefined;
  };

  for (const namespace of namespaces) {
    const view = server.views.find(({ name }) => name === namespace.view);
    if (!view || view.key) continue;
    const general = [...view.statements, ...globalOptions(server)];
    for (const zone of namespace.zones) {
      if (!checkKeyIsNoViews(zone, server.views)) continue;
      for (const request of requestsFor(catalogOf(zone, namespace) ?? zone, general, profile)) {
        const reached = reachedBy(request);
        const copies = reached
          .flatMap((other) => copyIn(other, zone) ?? [])
          .filter((copy) => takesKey(copy, request));
        const other = copies.find((copy) => !haveSameRecords(zone, copy));
        if (other) warnOfOtherCopy(zone, other, request);
        else if (copies.length === 0) warnOfNoCopy(zone, request);
      }
    }
  }
}

function takesKey(zone: Zone, { key }: Request): boolean {
  const wanted = statementsOfZone(zone).has('allow-transfer') ? transferKeyOf(zone) : undefined;
  return !wanted || canonicalName(wanted.name) === canonicalName(key ?? '');
}

/** What the zone's secondaries send to its primaries. */
function requestsFor(zone: Zone, general: readonly ConfStatement[], profile: ServerProfile): Request[] {
  const { transfer, options } = zone;
  return primariesOf(zone, profile).flatMap(({ address: destination }) => {
    const family = familyOf(destination);
    const keyword = family === 4 ? 'transfer-source' : 'transfer-source-v6';
    const source = options.statements.get(keyword) ?? optionNamed(general, keyword);
    const chosen = source && wordOf(source, 1);
    const listed =
      chosen && familyOf(chosen) ? [chosen] : transfer?.secondaries.map(({ address }) => address);
    const addresses = listed?.filter((address) => familyOf(address) === family) ?? [];
    return (addresses.length > 0 ? addresses : [undefined]).map((address) => ({
      address,
      key: transfer?.key?.name,
      destination,
    }));
  });
}

function checkKeyIsNoViews({ transfer, view, report }: Zone, views: readonly View[]): boolean {
  const used = transfer?.key;
  const owner = used && views.find(({ key }) => key && canonicalName(key.name) === canonicalName(used.name));
  if (!used || !owner) return true;
  report({
    rule: 'server-option',
    at: used.at,
    message: `this key leads to the view ${quote(owner.name)}, so a secondary would serve that view's copy in ${quote(view ?? '')}`,
    hint: 'give each view a key of its own',
  });
  return false;
}

/** One definition can give two copies: its PTR records and delegations come from the other zones of the view. */
function haveSameRecords(one: Zone, other: Zone): boolean {
  if (one.content === other.content) return true;
  const keysOf = ({ content, domain }: Zone): string =>
    content.records
      .map((record) => recordKey(record, domain))
      .sort()
      .join('\n');
  return keysOf(one) === keysOf(other);
}

function warnOfOtherCopy(zone: Zone, other: Zone, { address }: Request): void {
  zone.report({
    rule: 'view-without-key',
    at: zone.at,
    message: `${secondaryAt(address)} may fetch ${withoutFinalDot(zone.domain)} from the view ${quote(other.view ?? '')}, and serve that copy in ${quote(zone.view ?? '')}`,
    hint: 'give each view a key',
    notes: [{ at: other.at, message: 'the other copy is here' }],
  });
}

function warnOfNoCopy(zone: Zone, { address }: Request): void {
  zone.report({
    rule: 'view-without-key',
    at: zone.at,
    message: `${secondaryAt(address)} cannot fetch ${withoutFinalDot(zone.domain)}: the primary does not give it the view ${quote(zone.view ?? '')}`,
    hint: 'give each view a key',
  });
}

function secondaryAt(address: string | undefined): string {
  return address === undefined ? 'a secondary' : `the secondary ${address}`;
}
