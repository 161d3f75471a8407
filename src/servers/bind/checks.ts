// What would go wrong on a BIND server in its role.
import { remembering } from '../../base/collections';
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { familyOf } from '../../dns/address';
import { withoutFinalDot } from '../../dns/name';
import { recordKey } from '../../dns/rrset';
import type { Namespace } from '../../pipeline/model/namespace';
import { optionsInForce, signingOf } from '../../pipeline/model/options';
import { catalogOf, primariesOf, zoneOn } from '../../pipeline/model/secondaries';
import { transferKeyOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import {
  globalOptions,
  isSameName,
  type ServerSettings,
  type View,
} from '../../pipeline/read/server/settings';
import { viewsReached, type Client } from '../../pipeline/read/server/view-matching';
import type { ServedProject, ServerProfile } from '../../pipeline/target';
import { printStatement } from '../../syntax/named-conf/print';
import { optionNamed, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import {
  admissionsOf,
  ANYBODY,
  checkFitsCatalog,
  checkTransfersStayClosed,
  membersIn,
  type Admits,
} from '../common/catalog-members';
import { statementsOfZone } from '../common/named-options';
import { checkRecords } from '../common/refused-records';
import { checkKeyFiles } from './keys';
import { REFUSED_BY_BIND } from './records';
import { guardOfCatalogs } from './statements';
import { checkVersions } from './version-checks';

export function checkBind(project: ServedProject, profile: ServerProfile, report: Report): void {
  checkKeyFiles(project, profile, report);
  checkVersions(project, profile, report);
  for (const { zones } of project.namespaces)
    for (const zone of zones) checkRecords(zone, profile, REFUSED_BY_BIND);
  if (profile.role === 'primary') return;
  for (const namespace of project.namespaces) {
    for (const zone of namespace.zones) checkIsNotSigned(zone);
    checkCatalogs(namespace, project.server, profile, report);
  }
  checkViewsFetched(project, profile);
}

/** A secondary's statement leaves out the zone's own signing options, and so those round it would count. */
function checkIsNotSigned({ options, report }: Zone): void {
  const { policy, at } = signingOf(optionsInForce([], options)) ?? {};
  if (!at || policy === undefined) return;
  report({
    rule: 'server-option',
    at,
    message:
      'under a dnssec-policy that is set for all zones, named refuses a secondary zone, or signs it with keys of its own',
    hint: 'remove it, and give dnssec to the zones that are to be signed',
  });
}

function checkCatalogs(
  namespace: Namespace,
  server: ServerSettings,
  profile: ServerProfile,
  report: Report,
): void {
  const view = server.views.find(({ name }) => name === namespace.view);
  const own = optionNamed(view?.statements ?? globalOptions(server), 'catalog-zones');
  if (own && namespace.zones.some(({ isCatalog }) => isCatalog)) {
    const message = 'nozone writes catalog-zones itself for a secondary of a project that has catalogs';
    report({ rule: 'server-option', at: own, message, hint: 'remove it' });
  }
  const admits = admissionsOf(server);
  // Beside nozone-options.conf, the server's own options decide.
  const added = view || server.named ? guardOfCatalogs(namespace, profile) : undefined;
  for (const member of membersIn(namespace, profile)) {
    checkFitsCatalog(member, profile);
    checkQueriesStayClosed(member.zone, admits);
    checkTransfersStayClosed(member, member.zone.options.outer.get('allow-transfer') ?? added, admits);
  }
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

interface TransferRequest extends Client {
  readonly destination: string;
}

/** A secondary fetches all its views from one address, so only a key tells them apart. */
function checkViewsFetched({ server, namespaces }: ServedProject, profile: ServerProfile): void {
  const reachedBy = remembering(
    (request: TransferRequest) => viewsReached(server, request, request.destination),
    JSON.stringify,
  );
  const copyIn = ({ name }: View, { domain }: Zone): Zone | undefined => {
    const copy = namespaces.find(({ view }) => view === name)?.zoneOf(domain);
    return copy?.domain === domain ? zoneOn(copy, profile) : undefined;
  };

  for (const namespace of namespaces) {
    const view = server.views.find(({ name }) => name === namespace.view);
    if (!view || view.key) continue;
    const general = [...view.statements, ...globalOptions(server)];
    for (const zone of namespace.zones) {
      if (!checkKeyLeadsNowhereElse(zoneOn(zone, profile), server.views)) continue;
      for (const request of requestsFor(
        zoneOn(catalogOf(zone, namespace) ?? zone, profile),
        general,
        profile,
      )) {
        const copies = reachedBy(request)
          .flatMap((other) => copyIn(other, zone) ?? [])
          .filter((copy) => takesKey(copy, request));
        const other = copies.find((copy) => !haveSameRecords(zone, copy));
        if (other || copies.length === 0) warnOfWrongCopy(zone, other, request);
      }
    }
  }
}

function takesKey(zone: Zone, { key }: TransferRequest): boolean {
  const wanted = statementsOfZone(zone).has('allow-transfer') ? transferKeyOf(zone) : undefined;
  return !wanted || isSameName(wanted.name, key);
}

/** What the zone's secondaries send to its primaries. */
function requestsFor(
  zone: Zone,
  general: readonly ConfStatement[],
  profile: ServerProfile,
): TransferRequest[] {
  const { transfer, options } = zone;
  return primariesOf(zone, profile).flatMap(({ address: destination }) => {
    const family = familyOf(destination);
    const keyword = family === 4 ? 'transfer-source' : 'transfer-source-v6';
    const source = options.statements.get(keyword) ?? optionNamed(general, keyword);
    const chosen = source && wordOf(source, 1);
    const listed =
      chosen && familyOf(chosen)
        ? [chosen]
        : transfer?.secondaries.flatMap(({ address, key }) => (key === null ? [] : address));
    const addresses = listed?.filter((address) => familyOf(address) === family) ?? [];
    return (addresses.length > 0 ? addresses : [undefined]).map((address) => ({
      address,
      key: transfer?.key?.name,
      destination,
    }));
  });
}

function checkKeyLeadsNowhereElse(zone: Zone, views: readonly View[]): boolean {
  const { transfer, report } = zone;
  const used = transfer?.key;
  const owner = used && views.find(({ key }) => isSameName(used.name, key?.name));
  if (!used || !owner) return true;
  report({
    rule: 'server-option',
    at: used.at,
    message: `this key leads to the view ${quote(owner.name)}, so a secondary would serve that view's copy in ${viewOf(zone)}`,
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

/** `other` is the copy that the request would get, if it gets any. */
function warnOfWrongCopy(zone: Zone, other: Zone | undefined, { address }: TransferRequest): void {
  const secondary = address === undefined ? 'a secondary' : `the secondary ${address}`;
  const domain = withoutFinalDot(zone.domain);
  zone.report({
    rule: 'view-without-key',
    at: zone.at,
    message: other
      ? `${secondary} may fetch ${domain} from the view ${viewOf(other)}, and serve that copy in ${viewOf(zone)}`
      : `${secondary} cannot fetch ${domain}: the primary does not give it the view ${viewOf(zone)}`,
    hint: 'give each view a key',
    notes: other ? [{ at: other.at, message: 'the other copy is here' }] : [],
  });
}

function viewOf({ view }: Zone): string {
  return quote(must(view, 'the view of a zone'));
}
