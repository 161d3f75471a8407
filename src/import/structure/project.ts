// From zones as a server has them to the files of a project.

import { sortedBy } from '../../base/order';
import { NO_PROGRESS, type Progress } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { append } from '../../pipeline/model/content';
import { EMPTY_SERVER, type ImportedServer, type ImportedZone } from '../imported';
import { basesNeeded, factIn, findBases, type Base, domainItem, groupZones, type DomainGroup } from './bases';
import { findCatalogs, isCatalog } from './catalogs';
import { item, type ZoneOutline, type Fact } from './fact';
import { withMailShared } from './mail-bases';
import { UniqueNames } from './naming';
import { ownSettings, sharedSettings, type SoaSetting, withSoaShared } from './soa';
import { serverSections } from './statements';
import { filesOf } from './yaml';
import { baseNames, groupNames } from './zone-names';

export interface ProjectOptions {
  /** Whether to look for what domains share. Otherwise each gets one flat zone. */
  readonly factor: boolean;
  readonly singleFile: boolean;
  readonly progress: Progress;
  readonly server?: ImportedServer;
  readonly note?: (heading: string, name: string) => void;
}

const PLAIN_CATALOGS =
  'kept these catalogs as plain zones, so that no record changes; list new members there by hand';

interface NamedBase extends Base {
  readonly name: string;
  readonly settings: readonly SoaSetting[];
}

/** The text of each file, by its path in the project's folder. No view has a domain twice. */
export function writeProject(
  zones: readonly ImportedZone[],
  { factor, singleFile, progress, server = EMPTY_SERVER, note }: ProjectOptions,
): ReadonlyMap<string, string> {
  const catalogs = findCatalogs(zones, server.views.length);
  for (const { domain } of catalogs.zones.filter(isCatalog)) note?.(PLAIN_CATALOGS, withoutFinalDot(domain));
  const sorted = sortedBy(catalogs.zones, ({ domain }) => domain);
  const groups = factor
    ? groupZones(sorted, progress)
    : sorted.flatMap((zone, index) => {
        progress('Writing zones', index, zones.length);
        return groupZones([zone], NO_PROGRESS);
      });
  const names = new UniqueNames();
  const definitions = factor
    ? withMailShared(withSoaShared(definitionsOf(groups, findBases(groups), names), names), names)
    : definitionsOf(groups, [], names);
  return filesOf(definitions, serverSections(server, catalogs.definitions), singleFile);
}

function definitionsOf(
  groups: readonly DomainGroup[],
  found: readonly Base[],
  names: UniqueNames,
): ZoneOutline[] {
  const bases = found.map((base): NamedBase => ({
    ...base,
    name: names.take(baseNames(base, groups.length)),
    // A zone has one set of name servers, so their base is the one place for what its SOA shares.
    settings: factIn(base, 'dns') ? sharedSettings(base.heirs.map(({ settings }) => settings)) : [],
  }));
  const needed = basesNeeded(bases);
  const ancestors = new Map<DomainGroup, NamedBase[]>();
  for (const base of bases) for (const heir of base.heirs) append(ancestors, heir, base);

  const baseDefinition = (base: NamedBase): ZoneOutline => ({
    name: base.name,
    inherits: (needed.get(base) ?? []).map(({ name }) => name),
    domains: [],
    facts: [...base.settings, ...base.facts.values()],
  });
  const zoneDefinition = (group: DomainGroup): ZoneOutline => {
    const all = ancestors.get(group) ?? [];
    const indirect = new Set(all.flatMap((base) => needed.get(base) ?? []));
    return {
      name: names.take(groupNames(group)),
      inherits: all.filter((base) => !indirect.has(base)).map(({ name }) => name),
      domains: group.zones.map(domainItem),
      facts: ownFacts(group, all),
    };
  };
  return [...bases.map(baseDefinition), ...groups.map(zoneDefinition)];
}

function ownFacts({ zones, facts, settings }: DomainGroup, bases: readonly NamedBase[]): Fact[] {
  const own = new Map(facts);
  for (const base of bases) for (const key of base.facts.keys()) own.delete(key);
  const inherited = bases.flatMap((base) => base.settings);
  // It is never left to a base, so that each zone says beside its domains who sees them.
  const views = zones[0]?.views?.map((view) => item(view));
  if (views) own.set('view', { path: ['view'], items: views, topic: 'options' });
  return [...ownSettings(settings, inherited), ...own.values()];
}
