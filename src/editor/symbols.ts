// Which mentions mean the same zone, machine or variable. Two machines of one name are the same
// if inheritance or a subdomain brings them together, or a third mention means both.
import { append, groupBy, memoize } from '../base/collections';
import type { Place, SourceFile } from '../base/file';
import { absolute, isAbsolute, labelsOf, type Name } from '../dns/name';
import type { Pair } from '../syntax/tree';
import { isLike, mentionsIn, mentionsLike, mentionsThrough, type Kind, type Mention } from './mentions';
import type { MergedLineage, Outline } from './outline';

export interface ProjectSymbol {
  readonly kind: Kind;
  readonly name: string;
  /** The one under the cursor. */
  readonly asked: Mention;
  /** Each place once. */
  readonly mentions: readonly Mention[];
  /** Those that are in force for `asked`. From a definition, the one that it overrides. */
  readonly definitions: readonly Mention[];
  /** Where it is in reach. */
  readonly families: readonly MergedLineage[];
}

export function symbolAt(outline: Outline, file: SourceFile, offset: number): ProjectSymbol | undefined {
  const isHere = ({ at }: Mention): boolean => at.start <= offset && offset <= at.end;
  const here = everyZone(outline)
    .filter(({ key }) => key.file === file)
    .flatMap((zone) => mentionsIn(zone).filter(isHere))
    .sort((a, b) => Number(b.kind === 'variable') - Number(a.kind === 'variable'));
  const symbols = here.flatMap((asked) => namesMeantBy(asked).map((name) => symbolOf(outline, asked, name)));
  return symbols.find(({ definitions }) => definitions.length > 0) ?? symbols[0];
}

/** A catalog inherits as a zone does, but its key is a domain. */
function everyZone(outline: Outline): Pair[] {
  return [...outline.entriesUnder('zones'), ...outline.entriesUnder('catalogs')];
}

/** A target may be a machine's name with a domain or a subdomain after it. */
function namesMeantBy({ role, name }: Mention): string[] {
  const labels = role === 'target' ? name.split('.').filter(Boolean) : [];
  return [name, ...labels.map((_, count) => labels.slice(0, count).join('.')).filter(Boolean)];
}

function symbolOf(outline: Outline, asked: Mention, name: string): ProjectSymbol {
  const { kind, zone, block } = asked;
  if (kind === 'zone' || block) {
    const mentions = (block ? [zone] : everyZone(outline))
      .flatMap((one) => mentionsLike(one, kind, name))
      .filter(
        (one) =>
          one.block === block && (block !== undefined || !isDefinition(one) || outline.zones.has(name)),
      );
    const definitions = mentions.filter(isDefinition);
    return { kind, name, asked, mentions: distinct(mentions), definitions, families: [] };
  }
  const groups = groupsOf(outline, kind, name);
  const byPlace = new Map<string, MergedLineage[]>();
  for (const [family, mentions] of groups)
    for (const { at } of mentions) append(byPlace, placeKey(at), family);
  const own = byPlace.get(placeKey(asked.at)) ?? [];
  const families = new Set(own);
  // The loop also takes the families that it adds.
  for (const family of families) {
    for (const key of groups.get(family)?.map(({ at }) => placeKey(at)) ?? []) {
      for (const other of byPlace.get(key) ?? []) families.add(other);
      byPlace.delete(key);
    }
  }
  const ancestry = asked.name === name ? definitionsIn(outline.lineage(zone), kind, name) : [];
  const inherited =
    own.length > 0 ? (ancestry.findLast((one) => one !== asked) ?? ancestry.at(-1)) : undefined;
  const ofHeirs = (): Mention[] => own.flatMap(({ lineage }) => definitionsIn(lineage, kind, name).slice(-1));
  return {
    kind,
    name,
    asked,
    mentions: distinct([...families].flatMap((family) => groups.get(family) ?? [])),
    definitions: inherited ? [inherited] : distinct(ofHeirs()),
    families: [...families],
  };
}

/** The mentions of a name, by the family whose machine or variable they mean. */
function groupsOf({ families }: Outline, kind: Kind, name: string): Map<MergedLineage, Mention[]> {
  const groups = new Map<MergedLineage, Mention[]>();
  const publishers = groupBy(
    families
      .filter((family) => kind === 'machine' && isPublished(family, name))
      .flatMap((family) => family.domains.map((domain) => ({ family, domain }))),
    ({ domain }) => absolute(name, domain),
  );
  for (const family of families) {
    const home = homeOf(family, kind, name) ?? outermost(family);
    const isOwnName = isPublished(family, name);
    const typed = family.lineage.flatMap((zone) => mentionsLike(zone, kind, name));
    const inValues = kind === 'machine' ? namedByValues(family).filter((one) => isLike(one, kind, name)) : [];
    for (const mention of [...typed, ...inValues]) {
      const { role, block, unless } = mention;
      if (block || (unless !== undefined && homeOf(family, kind, unless))) continue;
      if (role !== 'target') append(groups, home, mention);
      else if (mention.name === name && isOwnName) append(groups, family, mention);
      else {
        const meant = family.domains.flatMap(
          (domain) => publishers.get(absolute(mention.name, domain)) ?? [],
        );
        for (const other of new Set(meant.map((publisher) => publisher.family)))
          append(groups, other, mention);
      }
    }
  }
  return groups;
}

const standInsOf = memoize((zone: Pair) => mentionsIn(zone).filter(({ standsFor }) => standsFor));

/** The values of `vars` and the items under `for` whose variables stand for the name of a machine. */
const namedByValues = memoize((family: MergedLineage) =>
  family.lineage.flatMap(standInsOf).flatMap((use) => namedThrough(family, use)),
);

function namedThrough(family: MergedLineage, first: Mention): Mention[] {
  const [mentions, passed] = [[first], new Set<Mention>()];
  // The loop also takes the variables that it adds, which may form a cycle.
  for (const use of mentions) {
    const definition = use.standsFor && variableInForce(family, use);
    if (!definition || passed.has(definition)) continue;
    passed.add(definition);
    for (const next of mentionsThrough(definition, use.standsFor)) mentions.push(next);
  }
  return mentions.filter(({ kind }) => kind === 'machine');
}

function variableInForce(family: MergedLineage, { kind, name, zone, block }: Mention): Mention | undefined {
  if (block) return mentionsLike(zone, kind, name).find((one) => one.block === block && isDefinition(one));
  return definitionsIn(homeOf(family, kind, name)?.lineage ?? [], kind, name).at(-1);
}

/** The family that defines a name for this one: itself, or one that it borrows from. */
export function homeOf(family: MergedLineage, kind: Kind, name: string): MergedLineage | undefined {
  if (definitionsIn(family.lineage, kind, name).length > 0) return family;
  return family.outer && homeOf(family.outer, kind, name);
}

function outermost(family: MergedLineage): MergedLineage {
  return family.outer ? outermost(family.outer) : family;
}

/** Those since the last `null`. */
export function definitionsIn(lineage: readonly Pair[], kind: Kind, name: string): Mention[] {
  const mentions = lineage.flatMap((zone) => mentionsLike(zone, kind, name)).filter(({ block }) => !block);
  return mentions.slice(mentions.findLastIndex(({ role }) => role === 'removal') + 1).filter(isDefinition);
}

/** Whether the machine's own name has its addresses. */
export function isPublished({ lineage }: Pick<MergedLineage, 'lineage'>, name: Name): boolean {
  const definitions = definitionsIn(lineage, 'machine', name);
  return (
    definitions.length > 0 &&
    definitions.findLast(({ publishes }) => publishes !== undefined)?.publishes !== false
  );
}

export function isDefinition({ role }: Mention): boolean {
  return role === 'definition';
}

/** The part of a mention that is the symbol's name, without a domain that may follow. */
export function nameIn({ at, role }: Mention, { name }: ProjectSymbol): Place {
  if (role !== 'target' || isAbsolute(name)) return at;
  const labels = at.file.text.slice(at.start, at.end).split('.');
  return at.file.place(at.start, at.start + labels.slice(0, labelsOf(name).length).join('.').length);
}

function placeKey({ file, start, end }: Place): string {
  return `${start} ${end} ${file.path}`;
}

function distinct(mentions: readonly Mention[]): Mention[] {
  return [...new Map(mentions.map((mention) => [placeKey(mention.at), mention])).values()];
}
