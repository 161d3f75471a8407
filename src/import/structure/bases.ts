// The facts that the very same zones hold, on one topic, make a base if they are worth a name.
import { sortedBy } from '../../base/order';
import { APEX } from '../../dns/name';
import { append } from '../../pipeline/model/content';
import { isList, united, type Fact, type Topic, type Tree } from './fact';
import type { Group } from './groups';

export interface Base {
  readonly topic: Topic;
  readonly heirs: readonly Group[];
  /** By their keys. */
  readonly facts: Map<string, Fact>;
}

const TOPIC_ORDER: readonly Topic[] = ['dns', 'mail', 'other', 'options'];
const ADDRESS_SECTIONS = new Set(['default', 'wildcard', 'names']);
/** A change to one of these has to reach every zone that has it, so they are always written once. */
const VITAL_SECTIONS = new Set(['dns', 'mail', 'machines', 'transfer']);
/** Anything else has to spare this many values from being repeated. */
const LEAST_SAVING = 5;
/** Each heir merges the whole list, whichever machines it uses. */
const MOST_MERGED_HOSTS = 100_000;

export function findBases(groups: readonly Group[]): Base[] {
  if (groups.length < 2) return [];
  const holders = new Map<string, number[]>();
  for (const [index, { facts }] of groups.entries()) {
    for (const key of facts.keys()) append(holders, key, index);
  }
  const bases = new Map<string, Base>();
  for (const [key, indexes] of holders) {
    if (indexes.length < 2) continue;
    const heirs = indexes.flatMap((index) => groups[index] ?? []);
    const equals = heirs.flatMap(({ facts }) => facts.get(key) ?? []);
    const [first] = equals;
    if (!first) continue;
    const id = `${first.topic} ${indexes.join()}`;
    const base = bases.get(id) ?? { topic: first.topic, heirs, facts: new Map<string, Fact>() };
    bases.set(id, base);
    base.facts.set(key, united(first, equals));
  }
  for (const base of bases.values()) dropStrayTtls(base);
  const rank = ({ topic }: Base): number => TOPIC_ORDER.indexOf(topic);
  return withHostsTogether([...bases.values()].filter(isWorthAName)).sort(
    (a, b) => rank(a) - rank(b) || b.heirs.length - a.heirs.length,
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
function withHostsTogether(bases: Base[]): Base[] {
  const lists = new Set(bases.filter(({ facts }) => [...facts.values()].every(isUnpublishedMachine)));
  const facts = new Map(
    sortedBy(
      [...lists].flatMap((base) => [...base.facts]),
      ([key]) => key,
    ),
  );
  const heirs = [...new Set([...lists].flatMap((base) => base.heirs))];
  if (lists.size < 2 || facts.size * heirs.length > MOST_MERGED_HOSTS) return bases;
  return [...bases.filter((base) => !lists.has(base)), { topic: 'other', heirs, facts }];
}

function isUnpublishedMachine({ path, items: [machine] }: Fact): boolean {
  return path[0] === 'machines' && machine?.value instanceof Map && machine.value.has('publish');
}

function isWorthAName({ facts, heirs }: Base): boolean {
  const all = [...facts.values()];
  if (all.some(({ path: [section = ''] }) => VITAL_SECTIONS.has(section))) return true;
  const size = all.reduce(
    (sum, { items }) => sum + items.reduce((inner, { value }) => inner + sizeOf(value), 0),
    0,
  );
  // A single value takes no more room than the name of a base would.
  return size > 1 && size * (heirs.length - 1) >= LEAST_SAVING;
}

function sizeOf(tree: Tree): number {
  return typeof tree !== 'object' ? 1 : isList(tree) ? tree.length : tree.size;
}

export function factIn({ facts }: Base, section: string): Fact | undefined {
  return [...facts.values()].find(({ path }) => path[0] === section);
}

/** For each base, the others that have machines which it uses. It inherits them, so as to work by itself. */
export function basesNeeded<B extends Base>(bases: readonly B[]): Map<B, B[]> {
  // No other machine has the name of an unpublished one.
  const homes = new Map<Tree | undefined, B>();
  for (const base of bases) {
    for (const fact of base.facts.values()) if (isUnpublishedMachine(fact)) homes.set(fact.path[1], base);
  }
  return new Map(
    bases.map((base) => {
      const uses = [...base.facts.values()].filter(({ path: [section = ''] }) =>
        ADDRESS_SECTIONS.has(section),
      );
      const names = uses.flatMap(({ items }) =>
        items.flatMap(({ value }) => (isList(value) ? value : [value])),
      );
      const needed = new Set(names.flatMap((name) => homes.get(name) ?? []));
      needed.delete(base);
      return [base, [...needed]];
    }),
  );
}
