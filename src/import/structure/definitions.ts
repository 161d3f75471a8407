// The definitions of a project: the bases, and a zone for each group of domains.
import { append } from '../../base/collections';
import { must } from '../../base/invariant';
import { isAbsolute, labelsOf, parentOf, ROOT, withoutFinalDot, type Name } from '../../dns/name';
import { basesNeeded, factIn, findBases, type Base } from './bases';
import { item, type Fact, type ZoneOutline } from './fact';
import { domainItem, type DomainGroup } from './groups';
import { withMailShared } from './mail-bases';
import { commonestSite, providerLabel, siteLabel, slug, UniqueNames } from './naming';
import { commonest } from './rrsets';
import { ownSettings, sharedSettings, withSoaShared, type SoaSetting } from './soa';

interface NamedBase extends Base {
  readonly name: string;
  readonly settings: readonly SoaSetting[];
}

export function definitionsOf(groups: readonly DomainGroup[], factor: boolean): ZoneOutline[] {
  const names = new UniqueNames();
  return factor
    ? withMailShared(withSoaShared(outlines(groups, findBases(groups), names), names), names)
    : outlines(groups, [], names);
}

function outlines(groups: readonly DomainGroup[], found: readonly Base[], names: UniqueNames): ZoneOutline[] {
  const bases = found.map((base): NamedBase => ({
    ...base,
    name: names.take(baseNames(base, groups.length)),
    // A zone has one set of name servers, so their base is the one place for what its SOA shares.
    settings: factIn(base, 'dns') ? sharedSettings(base.children.map(({ settings }) => settings)) : [],
  }));
  const needed = basesNeeded(bases);
  const ancestors = new Map<DomainGroup, NamedBase[]>();
  for (const base of bases) for (const child of base.children) append(ancestors, child, base);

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

/** A base that all zones inherit, with more subjects than these, is more than a web site. */
const MOST_WEB_SUBJECTS = 4;

/** A zone is called after its domain, or after what its domains have in common, and then its views. */
function groupNames(group: DomainGroup): string[] {
  const views = group.zones[0]?.views ?? [];
  return domainNames(group).map((name) => [name, ...views].join('-'));
}

function domainNames({ zones }: DomainGroup): string[] {
  const { domain: firstDomain } = must(zones[0], 'a zone of the group');
  const first = firstDomain === ROOT ? 'root' : withoutFinalDot(firstDomain);
  if (zones.length === 1) return [first];
  const labels = [...new Set(zones.map(({ domain }) => siteLabel(domain)))];
  const [parent = ROOT, ...otherParents] = new Set(zones.map(({ domain }) => parentOf(domain)));
  if (otherParents.length === 0 && labelsOf(parent).length > 1 && labels.length > 2)
    return [`under-${withoutFinalDot(parent)}`, `${first}-and-others`];
  return labels.length > 2 ? [`${first}-and-others`] : [labels.join('-and-'), `${first}-and-others`];
}

function baseNames(base: Base, groupCount: number): string[] {
  const [dns, mail] = [factIn(base, 'dns'), factIn(base, 'mail')];
  const kind = dns ? 'name-servers' : 'mail';
  const servers = dns ?? mail;
  const names = servers
    ? providersOf(servers).map((name) => `${name}-${kind}`)
    : [contentName(base, groupCount)];
  const site = commonestSite(base.children.flatMap(({ zones }) => zones.map(({ domain }) => domain)));
  return [...names, `${must(names.at(-1), 'a name')}-for-${site}`];
}

/** Who runs most of the servers of `dns` or `mail`: `berkeley`, and more closely `ocf`, for `ns.ocf.berkeley.edu.`. */
function providersOf({ items }: Fact): string[] {
  const hosts = items.flatMap(({ value }) => (typeof value === 'string' ? value.split(' ').slice(-1) : []));
  if (items[0]?.value === 'none') return ['no'];
  const outside = hosts.filter((host) => isAbsolute(host) && !host.endsWith('}.'));
  const department = (host: Name): string => siteLabel(parentOf(host) ?? ROOT);
  const labels = [providerLabel, department].map((labelOf) => commonest(outside.map(labelOf)) ?? 'own');
  return labels.filter((label, index) => index === 0 || label.length > 2);
}

function contentName(base: Base, groupCount: number): string {
  const facts = [...base.facts.values()];
  if (base.topic === 'options')
    return facts.length > 1 ? 'zone-options' : slug(must(facts[0]?.path.at(-1), 'an option'));
  const machines = facts.flatMap(({ path }) => (path[0] === 'machines' ? path.slice(1, 2).map(slug) : []));
  const subjects = [...new Set(facts.map(factSubject))];
  const isAll = base.topic === 'other' && base.children.length === groupCount;
  const site = factIn(base, 'default')?.items[0]?.value;
  if (typeof site === 'string' && machines.length <= 1 && (subjects.length <= MOST_WEB_SUBJECTS || !isAll))
    return site === 'www' ? 'web' : site.endsWith('web') ? site : `web-on-${slug(site)}`;
  if (isAll && subjects.length > 2 && machines.length < facts.length) return 'common';
  if (machines.length === 1) return `${machines.join()}-host`;
  if (machines.length > 1) return base.topic === 'other' ? 'hosts' : `${base.topic}-hosts`;
  if (subjects.length <= 2) return `shared-${subjects.join('-and-')}`;
  return base.topic === 'mail' ? 'mail-policy' : `shared-${must(subjects[0], 'a subject')}-and-more`;
}

/** What a fact is about, in a word. */
function factSubject({ path: [section, owner, type], topic }: Fact): string {
  if (section === 'default') return 'web';
  if (owner === undefined || section === 'dkim') return section;
  if (owner === '*') return 'wildcard';
  if (owner !== '@') return slug(owner.includes('_domainkey') ? 'dkim' : owner.replace(/\..*/, ''));
  return topic === 'mail' && type !== 'MX' ? 'spf' : slug(type ?? section);
}
