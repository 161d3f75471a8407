// A fact is one entry of a zone's definition, which means the same in a base as in the zone itself.
// Import turns records into facts, finds those that zones share, and writes them as YAML.
import { ROOT, withoutFinalDot, type Name } from '../../dns/name';
import { BUILT_IN_VARIABLES } from '../../pipeline/entries/variables';
import type { LeftOut } from '../imported';

export type FactValue =
  string | number | boolean | null | readonly FactValue[] | ReadonlyMap<string, FactValue>;

export interface CommentedValue {
  readonly value: FactValue;
  readonly comments: readonly string[];
}

/** Facts of different topics never share a base, so that its name can say what it is. */
export type Topic = 'dns' | 'mail' | 'options' | 'other';

/** A section, and the keys below it. */
export type FactPath = readonly [string, ...string[]];

export interface Fact {
  /** The keys that lead to it from the zone's name. */
  readonly path: FactPath;
  /** One is written alone, and several as a list. Their order means nothing, and can depend on the domain. */
  readonly items: readonly CommentedValue[];
  readonly topic: Topic;
  /** It never goes into a base. */
  readonly isOwn?: true;
  /** Its records came from a $GENERATE line. */
  readonly isGenerated?: boolean;
  /** The comments that stood above its records, each with all its lines. */
  readonly above?: readonly string[];
}

/** What is written under one name in `zones`. */
export interface ZoneOutline {
  readonly name: string;
  readonly inherits: readonly string[];
  /** None for a base. */
  readonly domains: readonly CommentedValue[];
  readonly facts: readonly Fact[];
  /** The comments that stood at the head of its domains' files. */
  readonly above?: readonly string[];
  /** The comments that have no record to stand above. */
  readonly below?: readonly string[];
  readonly leftOut?: readonly LeftOut[];
}

export function isList(tree: FactValue): tree is readonly FactValue[] {
  return Array.isArray(tree);
}

export function item(value: FactValue, comment?: string): CommentedValue {
  return { value, comments: comment ? [comment] : [] };
}

export function oneOrList(values: readonly FactValue[]): FactValue {
  const [only] = values;
  return only !== undefined && values.length === 1 ? only : values;
}

/** A mapping of the fields that have a value. */
export function mappingOf(fields: Record<string, FactValue | undefined>): ReadonlyMap<string, FactValue> {
  const mapping = new Map<string, FactValue>();
  for (const [key, value] of Object.entries(fields)) {
    if (value !== undefined && !(isList(value) && value.length === 0)) mapping.set(key, value);
  }
  return mapping;
}

/** The tree with each of its texts changed, but not its keys. */
export function mapText(tree: FactValue, change: (text: string) => string): FactValue {
  if (typeof tree === 'string') return change(tree);
  if (typeof tree !== 'object' || tree === null) return tree;
  if (isList(tree)) return tree.map((part) => mapText(part, change));
  return new Map(Array.from(tree, ([key, value]) => [key, mapText(value, change)]));
}

/** Equal for two facts exactly if they say the same, whatever their comments. */
export function factKey({ path, items }: Fact): string {
  return `${path.join('\n')}\n\n${items
    .map(({ value }) => valueKey(value))
    .sort()
    .join('\n')}`;
}

function valueKey(tree: FactValue): string {
  if (typeof tree !== 'object' || tree === null) return JSON.stringify(tree);
  if (isList(tree)) return `[${tree.map(valueKey).join()}]`;
  return `{${Array.from(tree, ([key, value]) => `${key}:${valueKey(value)}`).join()}}`;
}

/** One fact for several equal ones, with the comments of them all. */
export function withAllComments(one: Fact, equals: readonly Fact[]): Fact {
  const hasAbove = equals.some(({ above }) => above);
  const first = hasAbove ? { ...one, above: [...new Set(equals.flatMap(({ above = [] }) => above))] } : one;
  const commented = equals.filter(({ items }) => items.some(({ comments }) => comments.length > 0));
  if (commented.length === 0) return first;
  const comments = new Map(first.items.map(({ value }) => [valueKey(value), new Set<string>()]));
  for (const each of commented.flatMap(({ items }) => items))
    for (const comment of each.comments) comments.get(valueKey(each.value))?.add(comment);
  const items = first.items.map(({ value }) => ({
    value,
    comments: [...(comments.get(valueKey(value)) ?? [])],
  }));
  return { ...first, items };
}

/** Ways to write one fact, the plainest first. A name may be relative, absolute, or hold `${domain}`. */
export type Spellings<F extends Fact = Fact> = readonly [F, ...F[]];

export function respelt([first, ...others]: Spellings, change: (fact: Fact) => Fact): Spellings {
  return [change(first), ...others.map(change)];
}

/** They hold only addresses, durations, and names that the project declares. */
const LITERAL_SECTIONS = new Set([
  'machines',
  'default',
  'wildcard',
  'names',
  'lifetimes',
  'transfer',
  'dnssec',
  'catalog',
  'subdomains',
]);

/** For each zone, its facts by their keys, each in the spelling that the most zones have too. */
export function chooseSpellings<F extends Fact>(
  zones: readonly { readonly domain: Name; readonly facts: readonly Spellings<F>[] }[],
): Map<string, F>[] {
  if (zones.length === 1)
    return zones.map(({ facts }) => new Map(facts.map(([plainest]) => [factKey(plainest), plainest])));
  const counts = new Map<string, number>();
  const offers = zones.map(({ domain, facts }) =>
    facts.map((spellings) => {
      const general = withDomainVariable(spellings[0], domain);
      const byKey = new Map(
        [...spellings, ...(general ? [general] : [])].map((fact) => [factKey(fact), fact]),
      );
      for (const key of byKey.keys()) counts.set(key, (counts.get(key) ?? 0) + 1);
      return [...byKey];
    }),
  );
  const countOf = ([key]: [string, F]): number => counts.get(key) ?? 0;
  return offers.map(
    (facts) =>
      new Map(facts.map((all) => all.reduce((best, next) => (countOf(next) > countOf(best) ? next : best)))),
  );
}

/** Undefined if the fact does not mention the domain. */
function withDomainVariable<F extends Fact>(fact: F, domain: Name): F | undefined {
  if (domain === ROOT || LITERAL_SECTIONS.has(fact.path[0])) return undefined;
  const generalize = (text: string): string => generalizeText(text, withoutFinalDot(domain));
  const items = fact.items.map(({ value, comments }) => ({ value: mapText(value, generalize), comments }));
  return items.some(({ value }, index) => value !== fact.items[index]?.value)
    ? { ...fact, items }
    : undefined;
}

function generalizeText(text: string, domain: string): string {
  for (const [name, valueFor] of Object.entries(BUILT_IN_VARIABLES)) {
    // A "$" in front of a variable would escape it.
    if (text.includes(valueFor(domain)) && !text.includes('$'))
      return text.replaceAll(valueFor(domain), () => `\${${name}}`);
  }
  return text;
}
