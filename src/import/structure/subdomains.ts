// A mail service that is repeated under subdomains becomes a zone of its own, which `subdomains` places.
import { groupBy } from '../../base/collections';
import { must } from '../../base/invariant';
import { childOf, ROOT, type Name } from '../../dns/name';
import { chooseSpellings, item, withAllComments, type Fact, type Spellings, type ZoneOutline } from './fact';
import { dmarcValue, spfValue } from './mail-policy';
import { siteLabel, UniqueNames } from './naming';
import { isSpfFact, rrsetOf, serverNames, textsOf } from './subjects';

export interface ZoneWithFacts {
  readonly domain: Name;
  readonly facts: readonly Spellings[];
}

export interface ZoneWithServices extends ZoneWithFacts {
  /** The zones that its `subdomains` names. */
  readonly services: readonly ZoneOutline[];
}

/** A name below the apex that has mail servers. Its facts are spelt as a zone at that name would have them. */
interface Subdomain extends ZoneWithFacts {
  readonly owner: Name;
  /** What each of its facts is in the outer zone. */
  readonly outer: readonly Spellings[];
}

const PLAIN_OWNER = /^(?:[a-z0-9-]+\.)*[a-z0-9-]+$/;
/** The mail servers and the SPF record. One line alone is plainer where it stands. */
const CORE_FACTS = 2;

export function withSharedSubdomains(zones: readonly ZoneWithFacts[]): ZoneWithServices[] {
  const subdomains = zones.flatMap(subdomainsIn);
  const uses = chooseSpellings(subdomains).map((facts, index) => ({
    facts,
    subdomain: must(subdomains[index], 'a subdomain'),
  }));
  const names = new UniqueNames();
  const placed = new Map<Spellings, { readonly entry: Fact; readonly service: ZoneOutline } | undefined>();
  for (const same of groupBy(uses, ({ facts }) =>
    [...facts.keys()].slice(0, CORE_FACTS).join('\0'),
  ).values()) {
    const [first, second] = same;
    if (!first || !second) continue;
    const shared = new Map([...first.facts].filter(([key]) => same.every(({ facts }) => facts.has(key))));
    const facts = Array.from(shared, ([key, fact]) =>
      withAllComments(
        fact,
        same.flatMap((use) => use.facts.get(key) ?? []),
      ),
    );
    const candidates = serverNames(must(facts[0], 'the mail servers'), 'subdomain-mail');
    const name = names.take([
      ...candidates,
      `${must(candidates[0], 'a name')}-for-${siteLabel(first.subdomain.domain)}`,
    ]);
    const service = { name, inherits: [], domains: [], facts };
    for (const { subdomain, facts: own } of same) {
      const keys = [...own.keys()];
      const moved = subdomain.outer.filter((_, index) => shared.has(keys[index] ?? ''));
      const above = moved.flatMap(([fact]) => fact.above ?? []);
      const entry: Fact = {
        path: ['subdomains', subdomain.owner],
        items: [item(name)],
        topic: 'mail',
        above,
      };
      for (const [index, outer] of moved.entries())
        placed.set(outer, index === 0 ? { entry, service } : undefined);
    }
  }
  return zones.map(({ domain, facts }) => ({
    domain,
    facts: facts.flatMap((spellings): Spellings[] => {
      const entry = placed.get(spellings)?.entry;
      return entry ? [[entry]] : placed.has(spellings) ? [] : [spellings];
    }),
    services: facts.flatMap((spellings) => placed.get(spellings)?.service ?? []),
  }));
}

function subdomainsIn({ domain, facts }: ZoneWithFacts): Subdomain[] {
  const withMail = facts.filter(
    ([{ path }]) => path[0] === 'records' && path[2] === 'MX' && path[3] === 'values',
  );
  if (withMail.length === 0 || domain === ROOT) return [];
  const byOwner = groupBy(facts, ([fact]) => rrsetOf(fact)?.owner);
  const keysUnder = groupBy(
    facts,
    ([fact]) => /^[\w*-]+\._domainkey\.(.+)/.exec(rrsetOf(fact)?.owner ?? '')?.[1],
  );
  return withMail.flatMap((mx) => {
    const owner = must(mx[0].path[1], 'an owner');
    const spf = byOwner.get(owner)?.find(([fact]) => isSpfFact(fact));
    if (!spf || !PLAIN_OWNER.test(owner)) return [];
    const all = [mx, spf, ...(byOwner.get(`_dmarc.${owner}`) ?? []), ...(keysUnder.get(owner) ?? [])];
    // The last spelling has whole names, which mean the same in the subdomain.
    const inner = new Map(all.map((one) => [one, innerFact(must(one.at(-1), 'a spelling'), owner)]));
    if (!inner.get(mx) || !inner.get(spf)) return [];
    const outer = all.filter((one) => inner.get(one));
    const own = outer.map((one): Spellings => [must(inner.get(one), 'a fact')]);
    return [{ domain: childOf(domain, owner), owner, outer, facts: own }];
  });
}

/** Undefined for a fact that stays in the outer zone. */
function innerFact(fact: Fact, subdomain: Name): Fact | undefined {
  const {
    items,
    path: [section, outerOwner = ''],
  } = fact;
  const texts = textsOf(fact);
  const [text] = texts;
  if (text === undefined || texts.length < items.length) return undefined;
  const owner = outerOwner === subdomain ? '@' : outerOwner.slice(0, -subdomain.length - 1);
  const topic = 'mail';
  if (section === 'records' && owner === '@' && rrsetOf(fact)?.type === 'MX') {
    if (new Set(texts.map((one) => one.split(' ')[1])).size < texts.length) return undefined;
    const isNone = texts.join() === `0 ${ROOT}`;
    return { path: ['mail'], items: isNone ? items.map((one) => ({ ...one, value: 'none' })) : items, topic };
  }
  if (section !== 'txt' && section !== 'aliases') return undefined;
  const policy = owner === '@' ? 'spf' : 'dmarc';
  const isPolicy = section === 'txt' && items.length === 1 && ['@', '_dmarc'].includes(owner);
  const value = !isPolicy ? undefined : policy === 'spf' ? spfValue(text, () => undefined) : dmarcValue(text);
  return value === undefined
    ? { path: [section, owner], items, topic }
    : { path: [policy], items: items.map((one) => ({ ...one, value })), topic };
}
