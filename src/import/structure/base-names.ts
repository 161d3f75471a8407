// What the bases and the zones of a project are called.
import { must } from '../../base/invariant';
import { labelsOf, parentOf, ROOT, withoutFinalDot } from '../../dns/name';
import { factIn, type Base } from './bases';
import type { Fact, FactValue } from './fact';
import type { DomainGroup } from './groups';
import { commonestSite, providerLabel, siteLabel, slug } from './naming';
import { ADDRESSES, rrsetOf, serverNames, serviceOf, subjectOf, targetsOf, textsOf } from './subjects';

/** A zone is called after its domain, or after what its domains have in common, and then its views. */
export function groupNames(group: DomainGroup): string[] {
  const views = group.zones[0]?.views ?? [];
  return domainNames(group).map((name) => [name, ...views].join('-'));
}

function domainNames({ zones }: DomainGroup): string[] {
  const { domain: firstDomain } = must(zones[0], 'a zone of the group');
  const first = firstDomain === ROOT ? 'root' : withoutFinalDot(firstDomain);
  if (zones.length === 1) return [first];
  if (zones.every(({ domain }) => domain.endsWith('.arpa.'))) return ['reverse-zones', `${first}-and-others`];
  const labels = [...new Set(zones.map(({ domain }) => siteLabel(domain)))];
  const [parent = ROOT, ...otherParents] = new Set(zones.map(({ domain }) => parentOf(domain)));
  if (otherParents.length === 0 && labelsOf(parent).length > 1 && labels.length > 2)
    return [`under-${withoutFinalDot(parent)}`, `${first}-and-others`];
  return labels.length > 2 ? [`${first}-and-others`] : [labels.join('-and-'), `${first}-and-others`];
}

/** The best first. Later ones tell it from a base of the same kind, by what else it has or by who uses it. */
export function baseNames(base: Base, groupCount: number): string[] {
  const [dns, mail] = [factIn(base, 'dns'), factIn(base, 'mail')];
  const names = dns
    ? serverNames(dns, 'name-servers')
    : mail
      ? serverNames(mail, 'mail')
      : contentNames(base, groupCount);
  const domains = base.children.flatMap(({ zones }) => zones.map(({ domain }) => domain));
  const stem = must(names[0], 'a name');
  const users = [commonestSite(domains), ...domains.slice(0, MOST_USERS_TRIED).map(siteLabel)];
  return [...names, ...users.map((site) => `${stem}-for-${site}`)];
}

const MOST_USERS_TRIED = 5;

/** A base with more subjects than these is more than a web site. */
const MOST_WEB_SUBJECTS = 4;
/** A name lists no more subjects or machines than these. */
const MOST_LISTED = 2;

function contentNames(base: Base, groupCount: number): string[] {
  const facts = [...base.facts.values()];
  const first = must(facts[0], 'a fact of a base');
  if (base.topic === 'options') return optionNames(facts.map(subjectOf), factIn(base, 'transfer'));
  const machines = facts.flatMap(({ path }) => (path[0] === 'machines' ? path.slice(1, 2).map(slug) : []));
  const subjects = [...new Set(facts.map(subjectOf))];
  const site = factIn(base, 'default')?.items[0]?.value;
  if (typeof site === 'string' && machines.length <= 1 && subjects.length <= MOST_WEB_SUBJECTS)
    return [site === 'www' ? 'web' : site.endsWith('web') ? site : `web-on-${slug(site)}`];
  if (machines.length === facts.length) {
    const hosts = base.topic === 'other' ? 'hosts' : `${base.topic}-hosts`;
    const listed = `${machines.slice(0, MOST_LISTED).join('-and-')}-host${machines.length > 1 ? 's' : ''}`;
    return machines.length > MOST_LISTED ? [hosts, listed] : [listed];
  }
  if (subjects.length === 1) return subjectNames(first);
  const [service = '', ...others] = new Set(facts.map(serviceOf));
  if (others.length === 0) return [`${service}-${base.topic === 'mail' ? 'mail-setup' : 'services'}`];
  const listed = subjects.slice(0, MOST_LISTED).join('-and-');
  if (subjects.length <= MOST_LISTED) {
    const detailed = facts.map((fact) => subjectNames(fact)[0]).join('-and-');
    return base.topic === 'mail' && facts.length === subjects.length ? [detailed] : [listed];
  }
  if (base.topic === 'mail') return ['mail-policy', `${must(subjectNames(first)[0], 'a name')}-policy`];
  if (base.children.length === groupCount) return ['common'];
  if (machines.length > 1) return ['hosts-and-services'];
  // Records with no matter in common are best known by who has them.
  const sites = new Set(
    base.children.flatMap(({ zones }) => zones.slice(0, 1).map(({ domain }) => siteLabel(domain))),
  );
  if (sites.size <= MOST_LISTED) return [`shared-by-${[...sites].join('-and-')}`];
  return [subjects.length <= MOST_WEB_SUBJECTS ? `${listed}-and-more` : 'services'];
}

function optionNames(subjects: readonly string[], transfer: Fact | undefined): string[] {
  const name = subjects.length > MOST_LISTED ? 'zone-options' : subjects.join('-and-');
  const value = transfer?.items[0]?.value;
  const secondaries: unknown = value instanceof Map ? value.get('secondaries') : undefined;
  return Array.isArray(secondaries) ? [name, `transfer-to-${secondaries.length}-secondaries`] : [name];
}

/** For a base of one subject, with what it says about that. */
function subjectNames(fact: Fact): string[] {
  const subject = subjectOf(fact);
  const text = fact.items.map(({ value }) => flatText(value)).join(' ');
  const [target] = targetsOf(fact);
  if (target !== undefined)
    return [`${subject}-at-${providerLabel(target)}`, `${subject}-at-${siteLabel(target)}`];
  if (rrsetOf(fact)?.type === ADDRESSES) return [subject];
  if (rrsetOf(fact)?.type === 'CNAME' && subject === 'web') return ['web-alias'];
  const details = DETAILS.get(subject)?.(text, fact).filter((detail) => detail !== undefined) ?? [];
  if (details.length === 0) return [subject];
  return details.map((_, index) => [subject, ...details.slice(0, index + 1)].join('-'));
}

/** The words that tell one policy from another, the weightiest first. */
const DETAILS = new Map<string, (text: string, fact: Fact) => (string | undefined)[]>([
  ['spf', spfDetails],
  ['dmarc', (text) => [/\b(?:none|quarantine|reject)\b/.exec(text)?.[0]]],
  [
    'dkim',
    (text, { path: [, key = ''] }) => [/\bp=[\s;]*$/.test(text) ? 'revoked' : slug(key.replace(/\..*/, ''))],
  ],
  [
    'caa',
    (text) => (/issue ";"/.test(text) ? ['no-issuers'] : providersIn(text, /issue(?:wild)? "([\w.-]+)/g)),
  ],
  [
    'verification',
    (_, fact) =>
      textsOf(fact)
        .slice(0, MOST_LISTED)
        .map((one) => /^[a-z]+/i.exec(one)?.[0].toLowerCase()),
  ],
]);

function spfDetails(text: string): string[] {
  const providers = providersIn(text, /(?:include|redirect)[:= ]([\w.-]+)/g);
  const own = /\b(?:a|mx|machines|ipv?[46])\b/.test(text.replace(/\S+\.[a-z]\S*/g, ''));
  const senders = [...providers.slice(0, MOST_LISTED), ...(own ? ['own-servers'] : [])];
  return [senders.join('-and-') || 'no-senders', /-all|reject/.test(text) ? 'strict' : 'soft'];
}

function providersIn(text: string, pattern: RegExp): string[] {
  return [
    ...new Set(
      Array.from(text.matchAll(pattern), ([, name = '']) => providerLabel(name.replace(/\.?$/, '.'))),
    ),
  ];
}

function flatText(value: FactValue): string {
  return typeof value !== 'object' || value === null ? String(value) : [...value].map(flatText).join(' ');
}
