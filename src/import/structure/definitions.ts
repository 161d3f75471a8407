// The definitions of a project: the bases, and a zone for each group of domains.
import { append } from '../../base/collections';
import { baseNames, groupNames } from './base-names';
import { basesNeeded, factIn, findBases, type Base } from './bases';
import { withBundles } from './bundles';
import { factKey, item, type Fact, type ZoneOutline } from './fact';
import { domainItem, type DomainGroup } from './groups';
import { withMailPlaced, withMailShared } from './mail-bases';
import { UniqueNames } from './naming';
import { commonSettings, ownSettings, sharedSettings, type SoaSetting } from './soa';
import { besideTtls, SharedTtls } from './ttls';

interface NamedBase extends Base {
  readonly name: string;
  readonly settings: readonly SoaSetting[];
}

export function definitionsOf(groups: readonly DomainGroup[], factor: boolean): ZoneOutline[] {
  const services = new Set(groups.flatMap((group) => group.services));
  const names = new UniqueNames(Array.from(services, ({ name }) => name));
  const found = factor ? findBases(groups) : [];
  const common = factor ? commonSettings(operatorsOf(groups, found)) : [];
  const soa = common.length > 0 ? [baseOutline(names.take(['soa']), [], common)] : [];
  const ofSoa = soa.map(({ name }) => name);

  const bases = found.map((base): NamedBase => ({
    ...base,
    name: names.take(baseNames(base, groups.length)),
    // A zone has one set of name servers, so their base is the one place for what else its SOA shares.
    settings: factIn(base, 'dns') ? sharedSettings(settingsOf(base.children), common) : [],
  }));
  const needed = basesNeeded(bases);
  const ancestors = new Map<DomainGroup, NamedBase[]>();
  for (const base of bases) for (const child of base.children) append(ancestors, child, base);

  const ttls = new SharedTtls();
  const baseOutlines = bases.map((base) =>
    baseOutline(
      base.name,
      [...(factIn(base, 'dns') ? ofSoa : []), ...(needed.get(base) ?? []).map(({ name }) => name)],
      [...base.settings, ...ttls.share(base.facts.values(), base.children), ...base.facts.values()],
    ),
  );
  const zones = groups.map((group): ZoneOutline => {
    const all = ancestors.get(group) ?? [];
    const indirect = new Set(all.flatMap((base) => needed.get(base) ?? []));
    const direct = all.filter((base) => !indirect.has(base)).map(({ name }) => name);
    const inherited = [...all.flatMap(({ settings }) => settings), ...common];
    return {
      name: names.take(groupNames(group)),
      inherits: all.some((base) => base.topic === 'dns' && factIn(base, 'dns'))
        ? direct
        : [...ofSoa, ...direct],
      domains: group.zones.map(domainItem),
      facts: besideTtls([...ownSettings(group.settings, inherited), ...ownFacts(group, all, ttls)]),
      above: group.above,
    };
  });
  if (!factor) return zones;
  const bundled = withBundles(zones, new Map(bases.map((base) => [base.name, base])), names);
  return withMailShared(withMailPlaced([...soa, ...baseOutlines, ...services, ...bundled], names), names);
}

function baseOutline(name: string, inherits: readonly string[], facts: readonly Fact[]): ZoneOutline {
  return { name, inherits, domains: [], facts: besideTtls(facts) };
}

function settingsOf(groups: readonly DomainGroup[]): (readonly SoaSetting[])[] {
  return groups.map(({ settings }) => settings);
}

/** The settings of the zones, by their name servers. */
function operatorsOf(groups: readonly DomainGroup[], bases: readonly Base[]): (readonly SoaSetting[])[][] {
  const sharing = bases.filter((base) => factIn(base, 'dns')).map(({ children }) => children);
  const taken = new Set(sharing.flat());
  return [...sharing, ...groups.filter((group) => !taken.has(group)).map((group) => [group])].map(settingsOf);
}

function ownFacts(group: DomainGroup, bases: readonly Base[], ttls: SharedTtls): Fact[] {
  const own = new Map(group.facts);
  for (const base of bases) for (const key of base.facts.keys()) own.delete(key);
  for (const ttl of ttls.inherited.get(group) ?? []) own.delete(factKey(ttl));
  // It is never left to a base, so that each zone says beside its domains who sees them.
  const views = group.zones[0]?.views?.map((view) => item(view));
  if (views) own.set('view', { path: ['view'], items: views, topic: 'options' });
  const removals = bases.flatMap((base) => base.removals?.get(group) ?? []);
  return [...removals, ...own.values(), ...(ttls.overrides.get(group) ?? [])];
}
