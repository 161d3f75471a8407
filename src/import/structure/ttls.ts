// A TTL is inherited apart from its records, so zones can share a record that they keep for different times.
import { append, commonest, memoize } from '../../base/collections';
import { APEX, type Name } from '../../dns/name';
import { ADDRESS_TYPES } from '../../dns/rrset';
import { factKey, type Fact, type FactPath } from './fact';
import { ADDRESSES, isTtl, rrsetOf, textsOf } from './subjects';

const SHORT_SECTIONS = new Map([
  ['CNAME', 'aliases'],
  ['TXT', 'txt'],
]);

/** The fact as it is written where it has no TTL of its own. */
export function apartFromTtl(fact: Fact): Fact {
  const [section, owner = '', type = '', last] = fact.path;
  const short = section === 'records' && last === 'values' ? SHORT_SECTIONS.get(type) : undefined;
  const isPlain = short !== undefined && textsOf(fact).length === fact.items.length;
  return isPlain ? { ...fact, path: [short, owner] } : fact;
}

/** The facts of one definition, with each alias and text beside its TTL if that stands there too. */
export function besideTtls(facts: readonly Fact[]): Fact[] {
  const timed = new Set(facts.filter(isTtl).map(({ path }) => path.slice(1, -1).join(' ')));
  if (timed.size === 0) return [...facts];
  return facts.map((fact) => {
    const [section, owner = ''] = fact.path;
    const type = section === 'aliases' ? 'CNAME' : section === 'txt' ? 'TXT' : undefined;
    const hasTtl = type !== undefined && (timed.has(owner) || timed.has(`${owner} ${type}`));
    return hasTtl && fact.items[0]?.value !== null
      ? { ...fact, path: ['records', owner, type, 'values'] }
      : fact;
  });
}

/** All that is true of a group of domains. */
interface Heir {
  readonly facts: ReadonlyMap<string, Fact>;
  readonly settings: readonly Fact[];
}

/** What an heir has at one name. */
interface OwnerFacts {
  readonly ttls: Fact[];
  readonly types: string[];
}

const ownersOf = memoize(({ facts }: Heir) => {
  const owners = new Map<Name | undefined, OwnerFacts>();
  for (const fact of facts.values()) {
    const rrset = rrsetOf(fact);
    const owner = isTtl(fact) ? fact.path[1] : rrset?.owner;
    const known = owners.get(owner) ?? { ttls: [], types: [] };
    owners.set(owner, known);
    if (rrset) known.types.push(rrset.type);
    else if (isTtl(fact)) known.ttls.push(fact);
  }
  return owners;
});

/** Gives the bases the TTLs that most of their heirs have for their records. */
export class SharedTtls {
  /** For each heir, the TTLs that it inherits. */
  readonly inherited = new Map<Heir, Fact[]>();
  /** And those that it has to state because of them. */
  readonly overrides = new Map<Heir, Fact[]>();
  /** Two bases that gave one heir the same TTL would leave the choice to their order. */
  private readonly taken = new Map<Heir, Set<string>>();

  share(facts: Iterable<Fact>, heirs: readonly Heir[]): Fact[] {
    const shared: Fact[] = [];
    for (const fact of facts) {
      const rrset = rrsetOf(fact);
      if (!rrset) continue;
      const types = rrset.type === ADDRESSES ? ADDRESS_TYPES : [rrset.type];
      const paths = types.map((type): FactPath => ['records', rrset.owner, type, 'ttl']);
      if (rrset.owner !== APEX) paths.push(['records', rrset.owner, 'ttl']);
      for (const path of paths) shared.push(...this.shareOne(path, rrset.owner, heirs));
    }
    return shared;
  }

  private shareOne(path: FactPath, owner: Name, heirs: readonly Heir[]): Fact[] {
    const id = path.join('\n');
    const own = heirs.map((heir) =>
      ownersOf(heir)
        .get(owner)
        ?.ttls.find((ttl) => ttl.path.join('\n') === id),
    );
    const stated = own.filter((ttl) => ttl !== undefined);
    const key = commonest(stated.map(factKey));
    const usual = stated.find((ttl) => factKey(ttl) === key);
    if (!usual || heirs.some((heir) => this.taken.get(heir)?.has(id))) return [];

    const overrides = new Map<Heir, Fact>();
    for (const heir of heirs.filter((_, index) => !own[index])) {
      const { ttls = [], types = [] } = ownersOf(heir).get(owner) ?? {};
      if (!types.some((type) => path.length === 3 || type === path[2] || type === ADDRESSES)) continue;
      // Its records have the zone's TTL, unless a machine or another entry gives them one.
      const items = heir.settings.find((setting) => setting.path.join() === 'lifetimes,ttl')?.items;
      if (!items || types.includes(ADDRESSES) || (owner !== APEX && ttls.length > 0)) return [];
      if (factKey({ ...usual, items }) !== key) overrides.set(heir, { ...usual, items });
    }
    if (stated.filter((ttl) => factKey(ttl) === key).length <= 1 + overrides.size) return [];
    for (const heir of heirs) {
      this.taken.set(heir, (this.taken.get(heir) ?? new Set<string>()).add(id));
      append(this.inherited, heir, usual);
    }
    for (const [heir, ttl] of overrides) append(this.overrides, heir, ttl);
    return [usual];
  }
}
