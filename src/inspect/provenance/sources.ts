// The entries behind any record. One that the derive stage made is followed back to the zone that it came from.
import { inNetwork } from '../../dns/address';
import { absolute, labelsOf, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { reverseName } from '../../dns/reverse';
import { given } from '../../pipeline/entries/entry';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { ReverseNetwork } from '../../pipeline/model/zone';
import { machinePath } from '../../pipeline/sections/machine';
import { distinct, textAt, type Citation } from './citation';
import { citeListing, givenTtlSources, ownSources, ttlSources } from './entries';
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

function pointerSources(name: Name, home: Provenance, record: BuiltRecord): Citation[] {
  const pointers = [...home.zone.reverse.flatMap((network) => network.pointers), ...home.zone.pointers];
  const pointer = pointers.find((offer) => offer.record === record && isReverseNameOf(offer.address, name));
  if (!pointer) return [];
  const { address } = pointer;
  const network = networkSources(home, (reverse) => inNetwork(address, reverse.network));
  const { at, origin } = record;
  const machine = [...home.merged.machines.values()].find(({ entry }) => entry.key === origin.at);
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
  ];
}

/** In a classless zone, the name has the label of the network as its second. */
function isReverseNameOf(address: string, name: Name): boolean {
  const usual = reverseName(address);
  return usual === name || labelsOf(usual).join('.') === labelsOf(name).toSpliced(1, 1).join('.');
}

/** A copy keeps its TTL, unless the zone that receives it has one for the RRset. */
function copiedTtlSources(provenance: Provenance, record: BuiltRecord): Citation[] {
  const first = provenance.zone.content.at(record.owner).find(({ type }) => type === record.type) ?? record;
  const original = isPointer(first) ? undefined : originalOf(provenance, first);
  if (!original) return ttlSources(provenance, record);
  return givenTtlSources(provenance, record) ?? copiedTtlSources(...original);
}
