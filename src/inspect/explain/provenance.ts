// The lines that made any record, following a derived one back to the zone that it came from.
import { inNetwork } from '../../dns/address';
import { absolute, labelsOf, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { reverseName } from '../../dns/reverse';
import { given } from '../../pipeline/entries/entry';
import type { Namespace } from '../../pipeline/model/namespace';
import type { ZoneRecord } from '../../pipeline/model/record';
import type { ReverseNetwork, Zone } from '../../pipeline/model/zone';
import { distinct, textAt, type Citation } from '../provenance/citation';
import { heritageOf } from './heritage';
import { givenTtlSources, machinePath, ownSources, ttlSources } from './sources';

export function provenance(namespace: Namespace, zone: Zone, record: ZoneRecord): Citation[] {
  return distinct([...dataSources(namespace, zone, record), ...lifetimeSources(namespace, zone, record)]);
}

function originalOf(namespace: Namespace, { copyOf }: ZoneRecord): [Zone, ZoneRecord] | undefined {
  const home = copyOf && namespace.zoneOf(copyOf.domain);
  return home && [home, copyOf.record];
}

function isPointer({ type, origin }: ZoneRecord): boolean {
  return type === 'PTR' && origin.section === 'reverse';
}

function dataSources(namespace: Namespace, zone: Zone, record: ZoneRecord): Citation[] {
  const original = originalOf(namespace, record);
  if (original && isPointer(record))
    return pointerSources(namespace, absolute(record.owner, zone.domain), ...original);
  const { section, at } = record.origin;
  if (section === 'catalog') return catalogSources(namespace, zone, record);
  if (!original && section !== 'reverse') return ownSources(heritageOf(zone), record);

  // What asked for the copy: `delegate`, a network that is linked to its parent, or the one of this zone.
  const request = section === 'reverse' ? at : zone.at;
  const asking = namespace.zones.find(({ delegate }) => delegate?.at === at && section === 'delegate');
  return [
    ...(asking
      ? delegateSources(namespace, zone, record, asking)
      : networkSources(namespace, (network) => network.at === request)),
    ...(original ? dataSources(namespace, ...original) : []),
  ];
}

/** A member is listed because of its own `catalog`. The rest is what every catalog has. */
function catalogSources(namespace: Namespace, catalog: Zone, { type, data }: ZoneRecord): Citation[] {
  const member = type === 'PTR' ? namespace.zoneOf(absolute(rdataText(data), catalog.domain)) : undefined;
  if (!member) return [heritageOf(catalog).cite('entry', 'catalogs', catalog.at, textAt([catalog.at]))];
  const heritage = heritageOf(member);
  const listing = heritage.isListed ? 'domains' : 'reverse';
  return [
    ...heritage.trace('entry', '', heritage.merged.catalog),
    heritage.cite('entry', listing, member.at, textAt([member.at])),
  ];
}

/** Many zones may inherit one `delegate`, so the child is looked for before any `other` that has it. */
function delegateSources(namespace: Namespace, parent: Zone, record: ZoneRecord, other: Zone): Citation[] {
  const child = namespace.zoneOf(absolute(record.owner, parent.domain));
  const heritage = heritageOf(child?.delegate?.at === record.origin.at ? child : other);
  return heritage.trace('entry', '', heritage.merged.delegate);
}

/** The smallest of the networks that are wanted. */
function networkSources(namespace: Namespace, isWanted: (network: ReverseNetwork) => boolean): Citation[] {
  return namespace.zones
    .flatMap((zone) =>
      zone.isFirst ? zone.reverse.filter(isWanted).map((found) => ({ ...found, zone })) : [],
    )
    .sort((a, b) => b.network.prefix - a.network.prefix)
    .slice(0, 1)
    .flatMap(({ zone, at }) => {
      const heritage = heritageOf(zone);
      return [heritage.cite('entry', 'reverse', at, textAt([at])), ...heritage.variablesAt([at])];
    });
}

function pointerSources(namespace: Namespace, name: Name, home: Zone, record: ZoneRecord): Citation[] {
  const heritage = heritageOf(home);
  const pointers = [...home.reverse.flatMap((network) => network.pointers), ...home.pointers];
  const pointer = pointers.find((offer) => offer.record === record && isNameOf(offer.address, name));
  if (!pointer) return [];
  const { address } = pointer;
  const network = networkSources(namespace, (reverse) => inNetwork(address, reverse.network));
  const { at, origin } = record;
  const machine = [...heritage.merged.machines.values()].find(({ entry }) => entry.key === origin.at);
  if (!machine) {
    const byHand = heritage.cite('entry', `reverse.${textAt([origin.at])}`, at, textAt([at]));
    return [...network, byHand, ...heritage.variablesAt([origin.at, at])];
  }
  const field = [machine.ipv4, machine.ipv6].find((addresses) =>
    given(addresses)?.value.some((value) => {
      const data = heritage.scope.peek(value);
      return data && rdataText(data) === address;
    }),
  );
  return [
    ...network,
    ...heritage.trace('entry', machinePath(machine), machine.ptr),
    ...heritage.trace('address', machinePath(machine), field),
  ];
}

/** In a classless zone, the name has the label of the network as its second. */
function isNameOf(address: string, name: Name): boolean {
  const usual = reverseName(address);
  return usual === name || labelsOf(usual).join('.') === labelsOf(name).toSpliced(1, 1).join('.');
}

/** A copy keeps its TTL, unless the zone that receives it has one for the set. */
function lifetimeSources(namespace: Namespace, zone: Zone, record: ZoneRecord): Citation[] {
  const heritage = heritageOf(zone);
  const first = zone.content.at(record.owner).find(({ type }) => type === record.type) ?? record;
  const original = isPointer(first) ? undefined : originalOf(namespace, first);
  if (!original) return ttlSources(heritage, record);
  return givenTtlSources(heritage, record) ?? lifetimeSources(namespace, ...original);
}
