// Makes the zones that `reverse` asks for, and links each to the project's zone above it.
import { append } from '../../base/collections';
import type { Collector } from '../../base/diagnostics/collector';
import { APEX, relative, withoutFinalDot, type Name } from '../../dns/name';
import { classlessAliases, isClassless, reverseDomains } from '../../dns/reverse';
import { makeRdata } from '../../dns/types/parse';
import type { ViewZones } from '../expand/project';
import { Content, GivenTtls } from '../model/content';
import { cutAbove, type Namespace } from '../model/namespace';
import { NO_OPTIONS } from '../model/options';
import type { Zone } from '../model/zone';
import { Additions, withAbsoluteNames } from './additions';
import { delegate } from './delegations';
import { addPointers, type Coverage, type ListedNetwork } from './pointers';

export function deriveReverseZones(
  { namespace: forward, shadowed }: ViewZones,
  collector: Collector,
): Namespace {
  const forwardZones = [...forward.zones, ...shadowed].filter(({ isFirst }) => isFirst);
  const requests = forwardZones.flatMap((zone) => zone.reverse.map((reverse) => ({ ...reverse, zone })));
  if (requests.length === 0) return forward;
  const byDomain = new Map<Name, ListedNetwork[]>();
  for (const request of requests) {
    for (const domain of reverseDomains(request.network)) append(byDomain, domain, request);
  }
  for (const [domain, asking] of byDomain) {
    // As with any domain, a view's own zone comes before one for every view.
    const own = asking.filter(({ zone }) => zone.views);
    if (own.length > 0) byDomain.set(domain, own);
  }
  const made = [...byDomain].flatMap(([domain, asking]) =>
    forward.domainOf(domain) === domain ? [] : makeZone(domain, asking, collector),
  );
  const namespace = forward.withZones([...forward.zones, ...made]);

  const additions = new Additions();
  const coverage: Coverage = { byDomain, aliases: classlessNames(requests) };
  addPointers(namespace, forwardZones, coverage, additions);
  for (const [domain, [request]] of byDomain) {
    const zone = namespace.zoneOf(domain);
    if (zone && request) linkToParent(zone, request, coverage, namespace, additions);
  }
  return additions.applyTo(namespace);
}

function makeZone(domain: Name, [first, ...others]: readonly ListedNetwork[], collector: Collector): Zone[] {
  if (!first) return [];
  const { zone, at } = first;
  for (const other of others.filter((request) => request.zone !== zone)) {
    other.zone.report({
      rule: 'duplicate-domain',
      at: other.at,
      message: `two zones make the reverse zone ${withoutFinalDot(domain)}`,
      hint: 'list the network once: the machines of every zone get their PTR records from that',
      notes: [{ at, message: 'the other is here' }],
    });
  }
  const apex = zone.content
    .at(APEX)
    .filter(({ type }) => type === 'SOA' || type === 'NS')
    .map((record) => ({ ...withAbsoluteNames(record, zone), owner: APEX }));
  // Without name servers the first domain has been reported, and this zone would only echo it.
  const doubtful = new Set(zone.content.find(APEX, 'NS').length === 0 ? [APEX] : []);
  return [
    {
      ...zone,
      domain,
      at,
      isFirst: false,
      content: new Content(apex, zone.content.defaultTtl, doubtful),
      ttls: new GivenTtls(),
      options: NO_OPTIONS,
      outsideServers: [],
      superseded: [],
      pointers: [],
      reverse: [],
      delegate: undefined,
      report: collector.within({
        zone: zone.definition.text,
        domain: withoutFinalDot(domain),
        levels: zone.levels,
      }),
    },
  ];
}

/** Where networks nest, the smallest has the address. */
function classlessNames(requests: readonly ListedNetwork[]): Map<Name, Name> {
  const networks = requests.map(({ network }) => network).filter(isClassless);
  const aliases = networks.sort((a, b) => a.prefix - b.prefix).flatMap(classlessAliases);
  return new Map(aliases.map(({ asked, target }) => [asked, target]));
}

/** What the parent says by itself about these names stands. */
function linkToParent(
  zone: Zone,
  { network, at }: ListedNetwork,
  { aliases }: Coverage,
  namespace: Namespace,
  additions: Additions,
): void {
  const parent = namespace.parentOf(zone);
  if (!parent) return;
  const { content, domain } = parent;
  const origin = { section: 'reverse', at, rank: 0 } as const;
  const isFree = (name: Name): boolean => !cutAbove(content, relative(name, domain));
  if (isFree(zone.domain) && !zone.delegate) delegate(zone, parent, origin, namespace, additions);
  for (const { asked, target } of isClassless(network) ? classlessAliases(network) : []) {
    if (aliases.get(asked) !== target || !isFree(asked)) continue;
    if (content.find(relative(asked, domain), 'CNAME').length > 0) continue;
    const data = makeRdata('CNAME', [target]);
    additions.add(parent, {
      owner: asked,
      type: 'CNAME',
      ttl: content.defaultTtl,
      data,
      written: data,
      at,
      origin,
    });
  }
}
