// What the zones share. Domains with the same facts form a group, which becomes one zone. Facts of one
// topic that the very same groups have become a base, if that saves enough lines.
import { append } from '../../base/collections';
import { must } from '../../base/invariant';
import { sortedBy } from '../../base/order';
import { APEX } from '../../dns/name';
import { isList, withAllComments, type Fact, type FactValue, type Topic } from './fact';
import type { DomainGroup } from './groups';

export interface Base {
  readonly topic: Topic;
  readonly children: readonly DomainGroup[];
  /** By their keys. */
  readonly facts: Map<string, Fact>;
}

const TOPIC_ORDER: readonly Topic[] = ['dns', 'mail', 'other', 'options'];
const ADDRESS_SECTIONS = new Set(['default', 'wildcard', 'names']);
/** A change to one of these has to reach every zone that has it, so they are always written once. */
const ALWAYS_SHARED_SECTIONS = new Set(['dns', 'mail', 'machines', 'transfer']);
/** Anything else has to spare this many values from being repeated. */
const LEAST_SAVING = 5;
/** Each child merges the whole list, whichever machines it uses. */
const MOST_MERGED_HOSTS = 100_000;

export function findBases(groups: readonly DomainGroup[]): Base[] {
  if (groups.length < 2) return [];
  const holders = new Map<string, number[]>();
  for (const [index, { facts }] of groups.entries()) {
    for (const [key, fact] of facts) if (!fact.isOwn) append(holders, key, index);
  }
  const bases = new Map<string, Base>();
  for (const [key, indexes] of holders) {
    if (indexes.length < 2) continue;
    const children = indexes.map((index) => must(groups[index], 'a group'));
    const equals = children.map(({ facts }) => must(facts.get(key), 'a shared fact'));
    const first = must(equals[0], 'a shared fact');
    const id = `${first.topic} ${indexes.join()}`;
    const base = bases.get(id) ?? { topic: first.topic, children, facts: new Map<string, Fact>() };
    bases.set(id, base);
    base.facts.set(key, withAllComments(first, equals));
  }
  for (const base of bases.values()) dropStrayTtls(base);
  const rank = ({ topic }: Base): number => TOPIC_ORDER.indexOf(topic);
  return withUnpublishedTogether([...bases.values()].filter(deservesBase)).sort(
    (a, b) => rank(a) - rank(b) || b.children.length - a.children.length,
  );
}

/** A TTL belongs beside the records that it is for. */
function dropStrayTtls({ facts }: Base): void {
  const isTtl = ({ path }: Fact): boolean =>
    path[0] === 'records' && path.length > 2 && path.at(-1) === 'ttl';
  const ownerOf = ({ path: [section, owner = APEX] }: Fact): string => (section === 'wildcard' ? '*' : owner);
  const owners = new Set([...facts.values()].filter((fact) => !isTtl(fact)).map(ownerOf));
  for (const [key, fact] of facts) if (isTtl(fact) && !owners.has(ownerOf(fact))) facts.delete(key);
}

/** A machine that is not published gives a zone no record by itself, so one base can list them all. */
function withUnpublishedTogether(bases: Base[]): Base[] {
  const lists = new Set(bases.filter(({ facts }) => [...facts.values()].every(isUnpublishedMachine)));
  const entries = [...lists].flatMap((base) => [...base.facts]);
  const facts = new Map(sortedBy(entries, ([key]) => key));
  const children = [...new Set([...lists].flatMap((base) => base.children))];
  if (lists.size < 2 || facts.size * children.length > MOST_MERGED_HOSTS) return bases;
  return [...bases.filter((base) => !lists.has(base)), { topic: 'other', children, facts }];
}

function isUnpublishedMachine({ path, items: [machine] }: Fact): boolean {
  return path[0] === 'machines' && machine?.value instanceof Map && machine.value.has('publish');
}

function deservesBase({ facts, children }: Base): boolean {
  const all = [...facts.values()];
  if (all.some(({ path: [section] }) => ALWAYS_SHARED_SECTIONS.has(section))) return true;
  const size = all.flatMap(({ items }) => items).reduce((sum, { value }) => sum + valueCount(value), 0);
  // A single value takes no more room than the name of a base would.
  return size > 1 && size * (children.length - 1) >= LEAST_SAVING;
}

function valueCount(tree: FactValue): number {
  return typeof tree !== 'object' || tree === null ? 1 : isList(tree) ? tree.length : tree.size;
}

export function factIn({ facts }: Base, section: string): Fact | undefined {
  return [...facts.values()].find(({ path }) => path[0] === section);
}

/** For each base, the others that have machines which it uses. It inherits them, so as to work by itself. */
export function basesNeeded<B extends Base>(bases: readonly B[]): Map<B, B[]> {
  // No other machine has the name of an unpublished one.
  const homes = new Map<FactValue | undefined, B>();
  for (const base of bases) {
    for (const fact of base.facts.values()) if (isUnpublishedMachine(fact)) homes.set(fact.path[1], base);
  }
  return new Map(
    bases.map((base) => {
      const uses = [...base.facts.values()].filter(({ path: [section] }) => ADDRESS_SECTIONS.has(section));
      const names = uses.flatMap(({ items }) =>
        items.flatMap(({ value }) => (isList(value) ? value : [value])),
      );
      const needed = new Set(names.flatMap((name) => homes.get(name) ?? []));
      needed.delete(base);
      return [base, [...needed]];
    }),
  );
}
