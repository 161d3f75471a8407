// Makes the zones that `reverse` asks for, and links each to the project's zone above it.
import { append } from '../../base/collections';
import type { Collector } from '../../base/diagnostics/collector';
import type { Place } from '../../base/file';
import { must } from '../../base/invariant';
import { addressValue, type Network } from '../../dns/address';
import { APEX, relative, withoutFinalDot, type Name, withAncestors } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import {
  classlessAliases,
  classlessTargets,
  isClassless,
  reverseDomains,
  reverseName,
  usualClasslessDomains,
} from '../../dns/reverse';
import type { ViewZones } from '../expand/project';
import { Content, GivenTtls } from '../model/content';
import { cutAbove, type Namespace } from '../model/namespace';
import { NO_OPTIONS } from '../model/options';
import { madeRecord } from '../model/record';
import type { Zone, Pointer, ReverseNetwork } from '../model/zone';
import { Additions, withAbsoluteNames } from './additions';
import { delegate } from './delegations';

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
  for (const request of requests) if (isClassless(request.network)) checkZoneName(request, byDomain, forward);
  const made = [...byDomain].flatMap(([domain, asking]) =>
    forward.domainOf(domain) === domain ? [] : makeZone(domain, asking, collector),
  );
  const namespace = forward.withZones([...forward.zones, ...made]);

  const additions = new Additions();
  const coverage: Coverage = { byDomain, aliases: classlessTargets(requests.map(({ network }) => network)) };
  addPointers(namespace, forwardZones, coverage, additions);
  for (const [domain, [request]] of byDomain) {
    const zone = namespace.zoneOf(domain);
    if (zone && request) linkToParent(zone, request, coverage, namespace, additions);
  }
  return additions.applyTo(namespace);
}

function checkZoneName(request: ListedNetwork, byDomain: Coverage['byDomain'], forward: Namespace): void {
  const { network, at, zone } = request;
  const block = `${network.address}/${network.prefix}`;
  const domain = must(reverseDomains(network)[0], 'the zone of a network');
  const isAnother = (other: Network): boolean =>
    other.address !== network.address || other.prefix !== network.prefix;
  const rival = network.zone && byDomain.get(domain)?.find((other) => isAnother(other.network));
  if (rival && (!rival.network.zone || rival === byDomain.get(domain)?.[0])) {
    zone.report({
      rule: 'duplicate-domain',
      at,
      message: `${withoutFinalDot(domain)} is the reverse zone of another network too`,
      hint: 'give each network the name that was delegated for it',
      notes: [{ at: rival.at, message: 'the other is here' }],
    });
  }
  for (const name of usualClasslessDomains(network)) {
    const listed = byDomain.has(name) ? undefined : forward.zoneOf(name);
    if (listed?.domain !== name) continue;
    listed.report({
      rule: 'classless-name',
      at: listed.at,
      message: `this zone gets none of the PTR records of ${block}, which go to ${withoutFinalDot(domain)}`,
      hint: `if this is the name that was delegated, write reverse: {${block}: {zone: ${withoutFinalDot(name)}}}`,
      notes: [{ at, message: 'the network is listed here' }],
    });
  }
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
      subdomains: new Map(),
      delegate: undefined,
      report: collector.within({
        zone: zone.definition.text,
        domain: withoutFinalDot(domain),
        levels: zone.levels,
      }),
    },
  ];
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
    if (asked === target || aliases.get(asked) !== target || !isFree(asked)) continue;
    if (content.find(relative(asked, domain), 'CNAME').length > 0) continue;
    additions.add(parent, madeRecord(asked, 'CNAME', target, content.defaultTtl, origin));
  }
}

/** A network, and the first domain of the zone that lists it. */
interface ListedNetwork extends ReverseNetwork {
  readonly zone: Zone;
}

interface Coverage {
  readonly byDomain: ReadonlyMap<Name, readonly ListedNetwork[]>;
  /** For an address in a classless network, from its usual name to the one that has the PTR. */
  readonly aliases: ReadonlyMap<Name, Name>;
}

/** A name that could be the target of an address's PTR record, and the zone that has it. */
interface Candidate extends Pointer {
  readonly zone: Zone;
}

/** Gives each address in a reverse zone its PTR records. */
function addPointers(
  namespace: Namespace,
  forwardZones: readonly Zone[],
  { byDomain, aliases }: Coverage,
  additions: Additions,
): void {
  const candidates = new Map<string, Candidate[]>();
  for (const zone of forwardZones) {
    for (const pointer of [...zone.reverse.flatMap(({ pointers }) => pointers), ...zone.pointers]) {
      append(candidates, pointer.address, { ...pointer, zone });
    }
  }
  const refused = new Map(
    forwardZones.flatMap(({ reverse }) => reverse.flatMap(({ withoutPointer }) => [...withoutPointer])),
  );
  const listers = new Map(
    Array.from(byDomain, ([domain, requests]) => [domain, new Set(requests.map(({ zone }) => zone))]),
  );
  const byAddress = Array.from(candidates, ([address, rivals]) => ({
    address,
    rivals,
    value: addressValue(address),
  }));
  for (const { address, rivals } of byAddress.sort((a, b) => Number(a.value - b.value))) {
    const asked = reverseName(address);
    const owner = aliases.get(asked) ?? asked;
    const [listing] = withAncestors(owner).flatMap((name) => listers.get(name) ?? []);
    const home = listing && namespace.zoneOf(owner);
    if (!home) continue;
    const best = preferred(rivals, listing);
    const refusal = refused.get(address);
    if (refusal) checkRefusal(refusal, best);
    if (refusal || isTaken(home, owner, best)) continue;
    for (const { record, zone } of agreed(best))
      additions.add(home, { ...withAbsoluteNames(record, zone), owner, ttl: home.content.defaultTtl });
  }
}

/** Entries set by hand; then the machines of the zone that lists the network, but not its subdomains'; and of those, any with a `ptr`. */
function preferred(candidates: readonly Candidate[], listing: ReadonlySet<Zone>): readonly Candidate[] {
  const byHand = candidates.filter(({ choice }) => choice === 'by-hand');
  if (byHand.length > 0) return byHand;
  const own = candidates.filter(({ zone, record }) => listing.has(zone) && !record.placed);
  const machines = own.length > 0 ? own : candidates;
  const withPtr = machines.filter(({ choice }) => choice !== 'default');
  return withPtr.length > 0 ? withPtr : machines;
}

/** `at` is the address with `null` after it. */
function checkRefusal(at: Place, [candidate]: readonly Candidate[]): void {
  if (candidate?.choice !== 'by-hand') return;
  candidate.zone.report({
    rule: 'ptr-conflict',
    at: candidate.record.at,
    message: `${candidate.address} is given a name here, and null under another network`,
    hint: 'keep one of the two',
    notes: [{ at, message: 'the null is here' }],
  });
}

/** A reverse zone's own records and delegations come before those of machines. */
function isTaken(home: Zone, name: Name, [candidate]: readonly Candidate[]): boolean {
  const owner = relative(name, home.domain);
  const own =
    cutAbove(home.content, owner)?.records ??
    home.content.at(owner).filter(({ type }) => type === 'PTR' || type === 'CNAME');
  const [first] = own;
  if (
    first &&
    candidate?.choice === 'by-hand' &&
    !own.some((record) => rdataText(withAbsoluteNames(record, home).data) === targetOf(candidate))
  ) {
    candidate.zone.report({
      rule: 'ptr-conflict',
      at: candidate.record.origin.at,
      message: `${withoutFinalDot(home.domain)} has its own ${first.type} record for ${candidate.address}`,
      hint: 'keep one of the two',
      notes: [{ at: first.origin.at, message: 'it is here' }],
    });
  }
  return first !== undefined;
}

/** Lists add up. Any other candidates have to name one target. */
function agreed(candidates: readonly Candidate[]): Candidate[] {
  const [first, ...others] = candidates;
  if (!first) return [];
  if (candidates.every(({ choice }) => choice === 'list'))
    return [...new Map(candidates.map((one) => [targetOf(one), one])).values()];
  const rival = others.find((other) => targetOf(other) !== targetOf(first));
  if (!rival) return [first];
  const isOneMachine = rival.record.at === first.record.at;
  rival.zone.report({
    rule: 'ptr-conflict',
    at: rival.record.at,
    message: `${first.address} could lead back to ${targetOf(first)} or to ${targetOf(rival)}`,
    hint:
      first.choice === 'by-hand'
        ? 'keep one of the two'
        : isOneMachine
          ? 'several zones inherit this machine: give it ptr: with the whole name that is meant, or ptr: false'
          : 'give one of the machines ptr: false, or name the one target with ptr',
    notes: isOneMachine ? [] : [{ at: first.record.at, message: 'the other is here' }],
  });
  return [];
}

function targetOf({ record, zone }: Candidate): Name {
  return rdataText(withAbsoluteNames(record, zone).data);
}
