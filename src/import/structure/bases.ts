// What the zones share. Facts of one topic that the same groups have, or nearly the same, become a base.
import { append, groupBy, memoize } from '../../base/collections';
import { must } from '../../base/invariant';
import { sortedBy } from '../../base/order';
import { isList, withAllComments, type Fact, type FactValue, type Topic } from './fact';
import type { DomainGroup } from './groups';
import { removalsOf, slotOf } from './overrides';
import { isTtl, serviceOf, subjectOf } from './subjects';

export interface Base {
  readonly topic: Topic;
  readonly children: readonly DomainGroup[];
  /** By their keys. */
  readonly facts: ReadonlyMap<string, Fact>;
  /** The `null`s of the children that lack some of them. */
  readonly removals?: ReadonlyMap<DomainGroup, readonly Fact[]>;
}

/** The groups that have each fact, by its key. */
type Holders = ReadonlyMap<string, readonly DomainGroup[]>;

const TOPIC_ORDER: readonly Topic[] = ['dns', 'mail', 'other', 'options'];
const ADDRESS_SECTIONS = new Set(['default', 'wildcard', 'names']);
/** A change to one of these has to reach every zone that has it, so they are always written once. */
const ALWAYS_SHARED_SECTIONS = new Set(['dns', 'mail', 'machines', 'transfer']);
/** Anything else has to spare this many values from being repeated. */
const LEAST_SAVING = 5;
/** Each child merges the whole list, whichever machines it uses. */
const MOST_MERGED_HOSTS = 100_000;
/** No more of a base's children than this many, and than this part of them, differ in one fact. */
const MOST_EXCEPTIONS = 8;
const MOST_EXCEPTIONS_PART = 0.2;
/** A base is compared with so many of those that are next in size, which keeps the time linear. */
const MOST_COMPARED = 12;

export function findBases(groups: readonly DomainGroup[]): Base[] {
  if (groups.length < 2) return [];
  const holders = new Map<string, DomainGroup[]>();
  for (const group of groups) {
    for (const [key, fact] of group.facts) if (!fact.isOwn && !isTtl(fact)) append(holders, key, group);
  }
  const bases = withNearlyEqualJoined(exactBases(groups, holders), holders).filter(deservesBase);
  const rank = ({ topic }: Base): number => TOPIC_ORDER.indexOf(topic);
  return withUnpublishedTogether(bases).sort(
    (a, b) => rank(a) - rank(b) || b.children.length - a.children.length,
  );
}

/** Those whose children all have every fact. */
function exactBases(groups: readonly DomainGroup[], holders: Holders): Base[] {
  const numbers = new Map(groups.map((group, index) => [group, index]));
  const bases = new Map<string, Base & { facts: Map<string, Fact> }>();
  for (const [key, children] of holders) {
    if (children.length < 2) continue;
    const equals = children.map(({ facts }) => must(facts.get(key), 'a shared fact'));
    const first = must(equals[0], 'a shared fact');
    // Who may issue certificates is a matter of its own, where enough zones share it.
    const isApart = children.length > LEAST_SAVING && subjectOf(first) === 'caa';
    const id = `${isApart ? 'caa' : first.topic} ${children.map((child) => numbers.get(child)).join()}`;
    const base = bases.get(id) ?? { topic: first.topic, children, facts: new Map<string, Fact>() };
    bases.set(id, base);
    base.facts.set(key, withAllComments(first, equals));
  }
  return [...bases.values()];
}

function withNearlyEqualJoined(bases: readonly Base[], holders: Holders): Base[] {
  const matterOf = ({ topic, facts }: Base): string =>
    topic === 'other' ? [...new Set(Array.from(facts.values(), serviceOf))].sort().join() : topic;
  const largestFirst = bases.toSorted((a, b) => b.children.length - a.children.length);
  return [...groupBy(largestFirst, matterOf).values()].flatMap((alike) => {
    const kept: Base[] = [];
    for (const base of alike) {
      let both: Base | undefined;
      let index = Math.max(0, kept.length - MOST_COMPARED);
      for (; index < kept.length; index++) {
        both = joined(must(kept[index], 'a base'), base, holders);
        if (both) break;
      }
      kept[index] = both ?? base;
    }
    return kept;
  });
}

const keysBySlot = memoize(({ facts }: DomainGroup) => groupBy(facts, ([, fact]) => slotOf(fact)));

/** One base for the facts of two, if the few children that differ can plainly say so. */
function joined(larger: Base, smaller: Base, holders: Holders): Base | undefined {
  const allowed = Math.min(MOST_EXCEPTIONS, larger.children.length * MOST_EXCEPTIONS_PART);
  if (allowed < 1 || larger.children.length - smaller.children.length > allowed) return undefined;
  const children = [...new Set([...larger.children, ...smaller.children])];
  const facts = new Map([...larger.facts, ...smaller.facts]);
  const countOf = (key: string): number => holders.get(key)?.length ?? 0;
  if ([...facts.keys()].some((key) => children.length - countOf(key) > allowed)) return undefined;

  const removals = new Map<DomainGroup, Fact[]>();
  for (const child of children) {
    const lacking = [...facts].filter(([key]) => !child.facts.has(key));
    if (lacking.length * 2 > facts.size) return undefined;
    const slots = new Set(lacking.map(([, fact]) => slotOf(fact)));
    if (slots.size < lacking.length) return undefined;
    for (const [, fact] of lacking) {
      const rivals = keysBySlot(child).get(slotOf(fact)) ?? [];
      // A rival from another base would stand beside the fact, and not replace it.
      if (rivals.some(([key]) => countOf(key) > 1)) return undefined;
      const needed = removalsOf(
        fact,
        rivals.map(([, rival]) => rival),
      );
      if (!needed) return undefined;
      for (const removal of needed) append(removals, child, removal);
    }
  }
  return { topic: larger.topic, children, facts, removals };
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

function deservesBase({ facts, children, topic }: Base): boolean {
  const all = [...facts.values()];
  if (all.some(({ path: [section] }) => ALWAYS_SHARED_SECTIONS.has(section))) return true;
  if (topic === 'options' && children.length > 2) return true;
  const size = all.flatMap(({ items }) => items).reduce((sum, { value }) => sum + valueCount(value), 0);
  // Mail policy is changed for all zones at once, so it is worth a base sooner.
  return size * (children.length - 1) * (topic === 'mail' && children.length > 2 ? 2 : 1) >= LEAST_SAVING;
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
