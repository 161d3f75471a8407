// A catalog zone goes under `catalogs` only if that gives its very records: a secondary drops a member
// whose ID changes.
import { groupBy } from '../../base/collections';
import { must } from '../../base/invariant';
import { withoutFinalDot, type Name } from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { importedSerial, recordsKey, type ImportedZone } from '../imported';
import { mappingOf, type FactValue } from './fact';
import { BLANK_ZONE, compileTrial, optionFacts } from './options';
import { ZoneRRsets } from './rrsets';
import { serialValue, soaSettings } from './soa';

/** The value of `catalogs`, and the other zones, each member with its `catalog`. */
export function findCatalogs(
  zones: readonly ImportedZone[],
  viewCount: number,
): { definitions: Map<string, FactValue>; zones: ImportedZone[] } {
  const copies = groupBy(zones, ({ domain }) => domain);
  const catalogOf = new Map<Name, Name>();
  const definitions = new Map<string, FactValue>();
  // A catalog is in every view, and lists there the members that the view has.
  const canJoin = (member: Name): boolean => {
    const all = copies.get(member) ?? [];
    const reach = all.reduce((sum, { views }) => sum + (views?.length ?? Infinity), 0);
    return reach >= Math.max(viewCount, 1) && !catalogOf.has(member) && !all.some(isCatalog);
  };
  for (const zone of zones.filter((one) => !one.views && !one.leftOut?.length && isCatalog(one))) {
    const members = zone.records.flatMap(({ type, data }) => (type === 'PTR' ? namesIn(data) : []));
    const definition = members.every(canJoin) ? definitionGiving(zone, members) : undefined;
    if (!definition) continue;
    definitions.set(withoutFinalDot(zone.domain), definition);
    for (const member of members) catalogOf.set(member, zone.domain);
  }
  const others = zones.filter(({ domain }) => !definitions.has(withoutFinalDot(domain)));
  return { definitions, zones: others.map((zone) => ({ ...zone, catalog: catalogOf.get(zone.domain) })) };
}

export function isCatalog({ domain, records }: ImportedZone): boolean {
  const [version, members] = [`version.${domain}`, `.zones.${domain}`];
  return (
    records.some(({ owner, type }) => type === 'TXT' && owner === version) &&
    records.some(({ owner, type }) => type === 'PTR' && owner.endsWith(members))
  );
}

function definitionGiving(zone: ImportedZone, members: readonly Name[]): FactValue | undefined {
  const settings = soaSettings(new ZoneRRsets(zone)).map(([plainest]) => plainest);
  const lifetimes = settings.filter(({ path, isDefault }) => path[0] === 'lifetimes' && !isDefault);
  const sections = new Map<string, Map<string, FactValue>>();
  const definition = new Map(mappingOf({ serial: serialValue([importedSerial(zone)], 0) }));
  for (const { path, items } of [...lifetimes, ...optionFacts(zone)]) {
    const [section, key] = path;
    const value = must(items[0], 'the value of a setting').value;
    if (key !== undefined) sections.set(section, new Map(sections.get(section)).set(key, value));
    definition.set(section, sections.get(section) ?? value);
  }

  const catalog = withoutFinalDot(zone.domain);
  const built = compileTrial({
    catalogs: { [catalog]: { lifetimes: definition.get('lifetimes') } },
    zones: { members: { ...BLANK_ZONE, domains: members, catalog } },
  }).find(({ domain }) => domain === zone.domain);
  const isSame =
    built && recordsKey(zone.domain, built.content.records) === recordsKey(zone.domain, zone.records);
  return isSame && !definition.has('dnssec') ? definition : undefined;
}
