// The entries behind any record. One that the derive stage made is followed back to the zone that it came from.
import type { Place } from '../../base/file';
import { inNetwork } from '../../dns/address';
import { formatDuration } from '../../dns/duration';
import { absolute, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { classlessAliases, isClassless, reverseName } from '../../dns/reverse';
import type { RRsetId } from '../../dns/rrset';
import { given } from '../../pipeline/entries/entry';
import { withInner } from '../../pipeline/entries/fill';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { ReverseNetwork } from '../../pipeline/model/zone';
import { addressField, machinePath } from '../../pipeline/sections/machine';
import { ttlPart } from '../../pipeline/sections/records';
import type { Ingredient, Tracing } from '../../pipeline/sections/section';
import { defaultTtlPart, soaParts } from '../../pipeline/sections/soa';
import { ingredientsIn, isPerValue, partsIn } from '../../pipeline/sections/table';
import { builtInCitation, distinct, textAt, type Citation, type CitationRole } from './citation';
import type { Provenance } from './provenance';

/** Those of its rdata, and then those of its TTL. */
export function sourcesOf(provenance: Provenance, record: BuiltRecord): Citation[] {
  return distinct([...rdataSources(provenance, record), ...copiedTtlSources(provenance, record)]);
}

function originalOf(provenance: Provenance, { copyOf }: BuiltRecord): [Provenance, BuiltRecord] | undefined {
  const home = copyOf && provenance.namespace.zoneOf(copyOf.domain);
  return home && [provenance.of(home), copyOf.record];
}

function isPointer({ type, origin }: BuiltRecord): boolean {
  return type === 'PTR' && origin.section === 'reverse';
}

function rdataSources(provenance: Provenance, record: BuiltRecord): Citation[] {
  const { zone, namespace } = provenance;
  const original = originalOf(provenance, record);
  if (original && isPointer(record)) return pointerSources(absolute(record.owner, zone.domain), ...original);
  const [home, written] = provenance.homeOf(record);
  if (home !== provenance) return [...ownSources(home, written), ...home.placements()];
  const { section, at } = record.origin;
  if (section === 'catalog') return catalogSources(provenance, record);
  if (!original && section !== 'reverse') return ownSources(provenance, record);

  // What asked for the copy: `delegate`, a network that is linked to its parent, or the one of this zone.
  const request = section === 'reverse' ? at : zone.at;
  // Many zones may inherit one `delegate`, so the child is looked at before any other that has it.
  const asking = [namespace.zoneOf(absolute(record.owner, zone.domain)), ...namespace.zones].find(
    (child) => section === 'delegate' && child?.delegate?.at === at,
  );
  const child = asking && provenance.of(asking);
  return [
    ...(child
      ? child.trace('entry', { above: '', entry: child.merged.delegate })
      : networkSources(provenance, (network) => network.at === request)),
    ...(original ? rdataSources(...original) : []),
  ];
}

/** A member is listed because of its own `catalog`. The rest is what every catalog has. */
function catalogSources(catalog: Provenance, record: BuiltRecord): Citation[] {
  const zone = catalog.memberIn(record);
  if (!zone) return [citeListing(catalog)];
  const member = catalog.of(zone);
  return [
    ...member.trace('entry', { above: '', entry: member.merged.catalog }),
    member.isListed ? citeListing(member) : member.cite('entry', 'reverse', zone.at, textAt([zone.at])),
  ];
}

/** The smallest of the view's networks that are wanted. */
function networkSources(provenance: Provenance, isWanted: (network: ReverseNetwork) => boolean): Citation[] {
  const [smallest] = provenance.namespace.zones
    .flatMap((zone) =>
      zone.isFirst ? zone.reverse.filter(isWanted).map((found) => ({ ...found, zone })) : [],
    )
    .sort((a, b) => b.network.prefix - a.network.prefix);
  if (!smallest) return [];
  const { at } = smallest;
  const home = provenance.of(smallest.zone);
  return [home.cite('entry', 'reverse', at, textAt([at])), ...home.variablesAt([at])];
}

function pointerSources(name: Name, forward: Provenance, record: BuiltRecord): Citation[] {
  const pointers = [...forward.zone.reverse.flatMap((network) => network.pointers), ...forward.zone.pointers];
  const pointer = pointers.find(
    (offer) => offer.record === record && isReverseNameOf(offer.address, name, forward),
  );
  if (!pointer) return [];
  const { address } = pointer;
  const network = networkSources(forward, (reverse) => inNetwork(address, reverse.network));
  const [home, { at, origin }] = forward.homeOf(record);
  const machine = [...home.merged.machines.all().values()].find(({ entry }) => entry.key === origin.at);
  if (!machine) {
    const byHand = home.cite('entry', `reverse.${textAt([origin.at])}`, at, textAt([at]));
    return [...network, byHand, ...home.variablesAt([origin.at, at])];
  }
  const field = [machine.ipv4, machine.ipv6].find((addresses) =>
    given(addresses)?.value.some((value) => {
      const data = home.scope.peek(value);
      return data && rdataText(data) === address;
    }),
  );
  const above = machinePath(machine);
  return [
    ...network,
    ...home.trace('entry', { above, entry: machine.ptr }),
    ...home.trace('address', { above, entry: field }),
    ...home.placements(),
  ];
}

function isReverseNameOf(address: string, name: Name, { namespace }: Provenance): boolean {
  const usual = reverseName(address);
  if (usual === name) return true;
  return namespace.zones
    .flatMap(({ reverse }) => reverse.map(({ network }) => network))
    .filter((network) => isClassless(network) && inNetwork(address, network))
    .flatMap(classlessAliases)
    .some(({ asked, target }) => asked === usual && target === name);
}

/** A copy keeps its TTL, unless the zone that receives it has one for the RRset. */
function copiedTtlSources(provenance: Provenance, record: BuiltRecord): Citation[] {
  const first = provenance.zone.content.at(record.owner).find(({ type }) => type === record.type) ?? record;
  const original = isPointer(first) ? undefined : originalOf(provenance, first);
  if (!original) return ttlSources(provenance, record);
  return givenTtlSources(provenance, record) ?? copiedTtlSources(...original);
}

// The entries behind a record that a zone gives by itself: those of its rdata, and those of its TTL.

function ownSources(provenance: Provenance, record: BuiltRecord): Citation[] {
  const overridden = provenance.zone.superseded
    .filter(
      ({ by, record: { owner, type } }) =>
        by === record.origin && owner === record.owner && type === record.type,
    )
    .map((loss) => citeRecord(provenance, 'overridden', loss.record));
  return [...entrySources(provenance, record), ...addressSources(provenance, record), ...overridden];
}

function entrySources(provenance: Provenance, record: BuiltRecord): Citation[] {
  const { origin, owner, machine, at } = record;
  const { section, entry } = origin;
  if (section === 'soa') return soaSources(provenance);
  if (machine?.history.some(({ key }) => key === origin.at)) {
    // The machine's own name needs no entry but that of its address.
    return [
      ...provenance.variablesAt([machine.entry.key]),
      ...provenance.trace('entry', { above: machinePath(machine), entry: machine.publish }),
    ];
  }
  if (isPerValue(section))
    return [
      citeRecord(provenance, 'entry', record),
      ...provenance.variablesAt([origin.nameAt ?? origin.at, at]),
    ];
  const parts = partsIn(provenance.merged, section, tracingOf(provenance, record));
  if (!parts) return provenance.trace('entry', { above: provenance.pathAbove(origin, owner), entry });
  return [
    ...parts.entries.flatMap((part) => provenance.trace('entry', part)),
    ...parts.addresses.flatMap((part) => provenance.trace('address', part)),
    ...parts.lost.flatMap(({ above, entry: lost }) =>
      lost ? provenance.citeEntry(lost.kind === 'given' ? 'overridden' : 'removal', above, lost) : [],
    ),
  ];
}

function tracingOf(provenance: Provenance, { origin }: BuiltRecord): Tracing {
  return { origin, scope: provenance.scope, machines: machinesOf(provenance) };
}

/** With those that a subdomain may borrow. */
function machinesOf({ merged, outer }: Provenance): Tracing['machines'] {
  return { get: (name) => merged.machines.get(name) ?? (outer && machinesOf(outer.provenance).get(name)) };
}

/** The one line that best stands for a record. */
export function citeRecord(provenance: Provenance, role: CitationRole, record: BuiltRecord): Citation {
  const { origin, owner, at } = record;
  const { section, entry } = origin;
  if (!entry) return provenance.cite(role, section, at, '');
  const above = provenance.pathAbove(origin, owner);
  return isPerValue(section)
    ? provenance.cite(role, `${above}.${entry.key.text}`, at, textAt([at]), entry.zone)
    : provenance.citeEntry(role, above, entry);
}

function addressSources(provenance: Provenance, { machine, type, at }: BuiltRecord): Citation[] {
  const field = machine && addressField(machine, type);
  if (!machine || !field) return [];
  const above = machinePath(machine);
  return [
    provenance.cite('address', `${above}.${field.key.text}`, at, textAt([at]), field.zone),
    ...provenance.variablesAt([at]),
    ...provenance.earlier('overridden', above, field),
  ];
}

/** Where the project lists the zone. */
function citeListing(provenance: Provenance): Citation {
  const { at, isCatalog } = provenance.zone;
  return provenance.cite('entry', isCatalog ? 'catalogs' : 'domains', at, textAt([at]));
}

function soaSources(provenance: Provenance): Citation[] {
  return [
    citeListing(provenance),
    ...soaParts(provenance.merged).flatMap((part) => provenance.trace('entry', part)),
  ];
}

/** Where the field of the SOA at `index` was written, if it was. */
export function soaFieldPlace({ zone, merged }: Provenance, index: number): Place | undefined {
  const byDefault = index === 0 ? zone.content.ofType('SOA')[0]?.namesAt?.[0] : undefined;
  return soaParts(merged)[index]?.entry?.key ?? byDefault;
}

/** The pieces of a record's rdata that were written by themselves: as its section says, or else its variables. */
export function ingredientsOf(provenance: Provenance, record: BuiltRecord): readonly Ingredient[] {
  if (record.placed && !record.copyOf) return ingredientsOf(...provenance.homeOf(record));
  const { section } = record.origin;
  const own =
    section === 'soa' ? undefined : ingredientsIn(provenance.merged, section, tracingOf(provenance, record));
  return (
    own ??
    withInner(provenance.zone.variablesAt.get(record.at)).flatMap(({ text, at }) => (at ? { text, at } : []))
  );
}

/** Undefined unless the zone gives a TTL for the RRset or its owner. */
function givenTtlSources(provenance: Provenance, { owner, type }: RRsetId): Citation[] | undefined {
  const ttl = provenance.zone.ttls.of(owner, type);
  const part = ttl && ttlPart(provenance.merged, ttl);
  return part && provenance.trace('ttl', part);
}

function ttlSources(provenance: Provenance, record: BuiltRecord): Citation[] {
  const { zone, scope } = provenance;
  const ofRRset = givenTtlSources(provenance, record);
  if (ofRRset) return ofRRset;
  // An RRset has the lowest TTL of those who give it.
  const placed = zone.content
    .find(record.owner, record.type)
    .find((other) => other.placed?.record.ttl === record.ttl)?.placed;
  if (placed) return ttlSources(provenance.subdomain(placed.subdomain), placed.record);
  const machine = zone.content
    .find(record.owner, record.type)
    .find((other) => scope.get(given(other.machine?.ttl)?.value) === record.ttl)?.machine;
  if (machine) return provenance.trace('ttl', { above: machinePath(machine), entry: machine.ttl });
  return defaultTtlSources(provenance, record.ttl);
}

function defaultTtlSources(provenance: Provenance, ttl: number): Citation[] {
  const part = defaultTtlPart(provenance.merged);
  if (given(part.entry)) return provenance.trace('ttl', part);
  return provenance.outer
    ? defaultTtlSources(provenance.outer.provenance, ttl)
    : [builtInCitation('ttl', `${part.above}.ttl`, formatDuration(ttl))];
}

/** Where a TTL was given for this RRset in particular. */
export function ownTtlPlace(provenance: Provenance, { owner, type }: RRsetId): Place | undefined {
  const { zone } = provenance;
  const ofSubdomains = zone.content.find(owner, type).map(({ placed, copyOf }) => {
    if (!placed || copyOf) return undefined;
    const inner = provenance.subdomain(placed.subdomain);
    return ownTtlPlace(inner, placed.record) ?? defaultTtlPlace(inner);
  });
  const ofMachines = zone.content.find(owner, type).map(({ ttl, machine }) => {
    const value = given(machine?.ttl)?.value;
    return value?.pending || value?.parsed === ttl ? value.at : undefined;
  });
  return zone.ttls.of(owner, type)?.at ?? [...ofMachines, ...ofSubdomains].find((at) => at !== undefined);
}

/** Where the zone's default TTL is set, or removed. */
export function defaultTtlPlace({ merged }: Provenance): Place | undefined {
  return defaultTtlPart(merged).entry?.key;
}
