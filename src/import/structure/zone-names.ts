// What the entries of `zones` are called. Each function gives candidates, the best first.
import { must } from '../../base/invariant';
import { isAbsolute, labelsOf, parentOf, ROOT, withoutFinalDot, type Name } from '../../dns/name';
import { factIn, type Base, type DomainGroup } from './bases';
import type { Fact } from './fact';
import { commonestSite, providerLabel, siteLabel, slug } from './naming';
import { commonest } from './rrsets';

/** A base that all zones inherit, with more subjects than these, is more than a web site. */
const MOST_WEB_SUBJECTS = 4;

/** A zone is called after its domain, or after what its domains have in common, and then its views. */
export function groupNames(group: DomainGroup): string[] {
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

export function baseNames(base: Base, groupCount: number): string[] {
  const [dns, mail] = [factIn(base, 'dns'), factIn(base, 'mail')];
  const kind = dns ? 'name-servers' : 'mail';
  const servers = dns ?? mail;
  const names = servers
    ? providersOf(servers).map((name) => `${name}-${kind}`)
    : [contentName(base, groupCount)];
  const site = commonestSite(base.heirs.flatMap(({ zones }) => zones.map(({ domain }) => domain)));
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
  const isAll = base.topic === 'other' && base.heirs.length === groupCount;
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
