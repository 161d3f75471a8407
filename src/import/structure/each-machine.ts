// Finds what a zone has for each of its machines, or for each of many names, such as an alias.
import { append, groupBy } from '../../base/collections';
import { must } from '../../base/invariant';
import type { Name } from '../../dns/name';
import { factKey, item, mapText, type Fact, type FactPath, type FactValue, type ZoneOutline } from './fact';
import { slug } from './naming';
import { FEWEST_IN_SERIES } from './runs';

/** A block of `generate`. */
export interface ProposedBlock {
  /** What it would like to be called. */
  readonly name: string;
  readonly variables: ReadonlyMap<string, FactValue>;
  readonly entries: readonly Fact[];
  /** The facts that it gives. */
  readonly replaces: readonly Fact[];
  /** What has to be typed beside it. */
  readonly exceptions: readonly Fact[];
}

const MACHINE = '${m}';
const NAME = '${name}';
const FEWEST_MACHINES = 5;
/** With more exceptions than one to this many entries, it is no rule. */
const ENTRIES_PER_EXCEPTION = 5;
const LONGEST_LABEL = 63;

/** Gives the blocks for some of a definition's facts. */
export function forEachMachine(
  definitions: readonly ZoneOutline[],
): (definition: ZoneOutline, entries: readonly Fact[]) => ProposedBlock[] {
  const byName = new Map(definitions.map((definition) => [definition.name, definition]));
  const lineageOf = (definition: ZoneOutline): ZoneOutline[] => [
    ...new Set([
      ...definition.inherits.flatMap((name) => lineageOf(must(byName.get(name), 'a base'))),
      definition,
    ]),
  ];
  const lineages = new Map<ZoneOutline, ZoneOutline[][]>();
  for (const lineage of definitions.filter(({ domains }) => domains.length > 0).map(lineageOf))
    for (const member of lineage) append(lineages, member, lineage);

  return (definition, entries) => {
    const candidates = entries.filter(({ path }) => path[0] !== 'machines' && !path.includes('ttl'));
    const reached = lineages.get(definition) ?? [];
    if (candidates.length < FEWEST_MACHINES || !reached[0]) return [];
    const machines = publishedIn(reached[0]);
    const rules = rulesFor(candidates, machines);
    if (rules.length === 0) return [];
    const isSame = (others: ReadonlySet<Name>): boolean =>
      others.size === machines.size && [...others].every((name) => machines.has(name));
    if (!reached.every((lineage) => isSame(publishedIn(lineage)))) return [];

    const own = new Set(definition.facts.map(({ path }) => entryKey(path)));
    const relatives = [...new Set(reached.flat())].filter((other) => other !== definition);
    const elsewhere = new Set(relatives.flatMap(({ facts }) => facts.map(({ path }) => entryKey(path))));
    return rules.flatMap((rule) => blockOf(rule, machines, own, elsewhere) ?? []);
  };
}

function publishedIn(lineage: readonly ZoneOutline[]): Set<Name> {
  const published = new Set<Name>();
  for (const { path, items } of lineage.flatMap(({ facts }) => facts)) {
    const [section, name] = path;
    if (section !== 'machines' || name === undefined) continue;
    const value = items[0]?.value;
    if (value === null || value === false || (value instanceof Map && value.has('publish')))
      published.delete(name);
    else published.add(name);
  }
  return published;
}

/** `names` and `aliases` share their keys. */
function entryKey([section, owner, type]: FactPath): string {
  return [section === 'names' ? 'aliases' : section, owner, type].join(' ');
}

interface Instance {
  readonly machine: Name;
  readonly fact: Fact;
  readonly template: Fact;
}

function rulesFor(facts: readonly Fact[], machines: ReadonlySet<Name>): Instance[][] {
  const instances = (machines.size < FEWEST_MACHINES ? [] : facts).flatMap((fact) => {
    const [section, owner = '', ...rest] = fact.path;
    const machine = partsOf(owner).find((part) => machines.has(part));
    // Text takes no exceptions, since SPF and other text under one key are inherited apart.
    const isText = section === 'txt' || rest[0] === 'TXT';
    if (machine === undefined || !isPlain(fact)) return [];
    return { machine, fact, isText, template: templateOf(fact, machine, MACHINE) };
  });
  const isRule = (same: typeof instances): boolean =>
    (machines.size - same.length) * ENTRIES_PER_EXCEPTION <= (same[0]?.isText ? 0 : same.length);
  return [...groupBy(instances, ({ template }) => factKey(template)).values()].filter(isRule);
}

/** The name, and what it starts or ends with up to a dot or a hyphen, the longest first. */
function partsOf(owner: Name): Name[] {
  const cuts = Array.from(owner.matchAll(/[.-]/g), ({ index }) => index);
  const parts = cuts.flatMap((cut) => [owner.slice(0, cut), owner.slice(cut + 1)]);
  return [owner, ...parts.sort((a, b) => b.length - a.length)];
}

function isPlain({ items, above = [] }: Fact): boolean {
  return above.length === 0 && items.every(({ comments, value }) => comments.length === 0 && value !== null);
}

function templateOf(fact: Fact, name: Name, variable: string): Fact {
  const [section, owner = '', ...rest] = fact.path;
  const general = (text: string): string => withVariable(text, name, variable);
  const items = fact.items.map((one) => ({ ...one, value: mapText(one.value, general) }));
  return { ...fact, path: [section, general(owner), ...rest], items };
}

function withVariable(text: string, name: Name, variable: string): string {
  const [before = '', ...rest] = text.split(name);
  const after = rest.join(name);
  const isWhole = rest.length > 0 && !/[\w{]$/.test(before) && !/^\w/.test(after);
  return isWhole ? before + variable + after : text;
}

/** `own` and `elsewhere` are the entries of its definition, and of those that it is merged with. */
function blockOf(
  instances: readonly Instance[],
  machines: ReadonlySet<Name>,
  own: ReadonlySet<string>,
  elsewhere: ReadonlySet<string>,
): ProposedBlock | undefined {
  const { template } = must(instances[0], 'an entry');
  const [section, owner = '', ...rest] = template.path;
  const covered = new Set(instances.map(({ machine }) => machine));
  const missing = [...machines]
    .filter((name) => !covered.has(name))
    .map((name) => owner.replace(MACHINE, () => name));
  const paths = missing.map((name): FactPath => [section, name, ...rest.slice(0, 1)]);
  const isTooLong = missing.some((name) => name.split('.').some(({ length }) => length > LONGEST_LABEL));
  if (!owner.includes(MACHINE) || isTooLong || paths.some((path) => elsewhere.has(entryKey(path))))
    return undefined;
  return {
    name: `each-${slug(owner === MACHINE ? (rest[0] ?? section) : owner.replace(MACHINE, ''))}`,
    variables: new Map([['m', 'machines']]),
    entries: [template],
    replaces: instances.map(({ fact }) => fact),
    exceptions: paths
      .filter((path) => !own.has(entryKey(path)))
      .map((path) => ({ ...template, path, items: [item(null)] })),
  };
}

/** Aliases whose targets repeat a part of their names, with those parts as a list. */
export function forEachName(entries: readonly Fact[]): ProposedBlock[] {
  const aliases = entries.filter((fact) => fact.path[0] === 'aliases' && isPlain(fact));
  const offers = (aliases.length < FEWEST_IN_SERIES ? [] : aliases).flatMap((fact) => {
    const target = fact.items[0]?.value;
    if (typeof target !== 'string') return [];
    const owner = fact.path[1] ?? '';
    // Any other word might be read as a number, a range or a network.
    const words = partsOf(owner).filter(
      (part) => /^[a-z][\w.-]*$/.test(part) && !cutsServiceLabel(owner, part),
    );
    const repeated = words.filter((word) => withVariable(target, word, NAME) !== target);
    return repeated.map((name) => ({ name, fact, template: templateOf(fact, name, NAME) }));
  });
  const taken = new Set<Fact>();
  const rules = [...groupBy(offers, ({ template }) => factKey(template)).values()];
  return rules
    .sort((a, b) => b.length - a.length)
    .flatMap((rule) => {
      const own = rule.filter(({ fact }) => !taken.has(fact));
      const template = own[0]?.template;
      const owner = template?.path[1] ?? '';
      if (!template || !owner.includes(NAME) || own.length < FEWEST_IN_SERIES) return [];
      for (const { fact } of own) taken.add(fact);
      return {
        name: owner === NAME ? 'aliases' : slug(owner.replace(NAME, '')),
        variables: new Map([['name', own.map(({ name }) => name)]]),
        entries: [template],
        replaces: own.map(({ fact }) => fact),
        exceptions: [],
      };
    });
}

/** A label such as `_acme-challenge` is one word. */
function cutsServiceLabel(owner: Name, ending: Name): boolean {
  return owner.endsWith(ending) && /^_[^.]*$/.test(owner.slice(0, -ending.length));
}
