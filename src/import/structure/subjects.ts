// Which records a fact stands for, and what they are about.
import { commonest } from '../../base/collections';
import { APEX, isAbsolute, parentOf, ROOT, type Name } from '../../dns/name';
import { ADDRESS_TYPES } from '../../dns/rrset';
import type { Fact } from './fact';
import { providerLabel, siteLabel, slug } from './naming';

/** The type of the facts that give A and AAAA records alike. */
export const ADDRESSES = 'addresses';

export interface RRsetName {
  readonly owner: Name;
  readonly type: string;
}

const RRSETS = new Map<string, (key: string, type: string) => readonly [Name, string]>([
  ['dns', () => [APEX, 'NS']],
  ['mail', () => [APEX, 'MX']],
  ['spf', () => [APEX, 'TXT']],
  ['dkim', (selector) => [`${selector}._domainkey`, 'TXT']],
  ['dmarc', () => ['_dmarc', 'TXT']],
  ['machines', (name) => [name, ADDRESSES]],
  ['default', () => [APEX, ADDRESSES]],
  ['wildcard', () => ['*', ADDRESSES]],
  ['names', (owner) => [owner, ADDRESSES]],
  ['aliases', (owner) => [owner, 'CNAME']],
  ['txt', (owner) => [owner, 'TXT']],
  ['subdomains', (owner) => [owner, 'MX']],
  ['records', (owner, type) => [owner, ADDRESS_TYPES.includes(type) ? ADDRESSES : type]],
]);

/** Undefined for a TTL, and for a setting or an option. */
export function rrsetOf(fact: Fact): RRsetName | undefined {
  const [section, key = '', written = ''] = fact.path;
  const [owner, type] = (isTtl(fact) ? undefined : RRSETS.get(section)?.(key, written)) ?? [];
  return owner === undefined || type === undefined ? undefined : { owner, type };
}

export function isTtl({ path }: Fact): boolean {
  return path[0] === 'records' && path.length > 2 && path.at(-1) === 'ttl';
}

/** The values that are plain text. */
export function textsOf({ items }: Fact): string[] {
  return items.flatMap(({ value }) => (typeof value === 'string' ? value : []));
}

export function isSpfFact(fact: Fact): boolean {
  if (fact.path[0] === 'spf') return true;
  const value = fact.items[0]?.value;
  const text: unknown = value instanceof Map ? value.get('raw') : value;
  return typeof text === 'string' && /^"?v=spf1(?:[ "]|$)/i.test(text) && rrsetOf(fact)?.type === 'TXT';
}

/** The outside names that its aliases, servers or services lead to. */
export function targetsOf(fact: Fact): Name[] {
  if (!['NS', 'MX', 'CNAME', 'SRV'].includes(rrsetOf(fact)?.type ?? '')) return [];
  const names = textsOf(fact).flatMap((text) => text.split(' ').slice(-1));
  return names.filter((name) => isAbsolute(name) && name.length > 1 && !name.endsWith('}.'));
}

const SUBJECTS_BY_OWNER: readonly (readonly [RegExp, string])[] = [
  [/(?:^|\.)_domainkey(?:\.|$)/, 'dkim'],
  [/^_smtp\._tls(?:\.|$)/, 'tls-reports'],
  [/^(?:www|\*)$/, 'web'],
];

/** What a fact is about, in a word. */
export function subjectOf(fact: Fact): string {
  const { owner, type } = rrsetOf(fact) ?? { owner: fact.path.at(-1) ?? '', type: '' };
  if (isSpfFact(fact)) return 'spf';
  if (type === 'CAA') return 'caa';
  if (owner === APEX) return type === ADDRESSES ? 'web' : type === 'TXT' ? 'verification' : slug(type);
  return SUBJECTS_BY_OWNER.find(([pattern]) => pattern.test(owner))?.[1] ?? slug(owner.replace(/\..*/, ''));
}

/** Who runs the service that it leads to, or else its subject. */
export function serviceOf(fact: Fact): string {
  const [target] = targetsOf(fact);
  const subject = subjectOf(fact);
  return target === undefined || subject === 'web' ? subject : providerLabel(target);
}

/** Names for a base of servers, after who runs most of them: `berkeley`, and more closely `ocf`, for `ns.ocf.berkeley.edu.`. */
export function serverNames(fact: Fact, kind: string): string[] {
  if (fact.items[0]?.value === 'none') return [`no-${kind}`];
  const outside = targetsOf(fact);
  const department = (host: Name): string => siteLabel(parentOf(host) ?? ROOT);
  const labels = [providerLabel, department].map((labelOf) => commonest(outside.map(labelOf)) ?? 'own');
  const [provider = '', closer = ''] = labels;
  // A label with a number, such as a region's, means nothing without its provider.
  const second = /\d/.test(closer) ? `${provider}-${closer}` : closer;
  const isTelling = closer.length > 2 && !/mx|smtp/.test(closer);
  return [provider, ...(isTelling ? [second] : [])].map((label) => `${label}-${kind}`);
}
