// What a row of the table of sections says, and the two usual kinds of row that give records.
import type { Place } from '../../base/file';
import { APEX, type Name } from '../../dns/name';
import type { RRsetId } from '../../dns/rrset';
import { parseName } from '../../dns/typed-name';
import type { Node } from '../../syntax/tree';
import { type Entry, type Given, type Named, type Table, type Value } from '../entries/entry';
import type { History, Merged, Merger } from '../entries/merger';
import type { Reader } from '../entries/reader';
import type { Scope } from '../entries/scope';
import { standing, type Draft, type EntryOrigin, type Origin, type SectionName } from './draft';
import type { MergedMachine } from './machine';

/** One key of a zone. It is read as `T` and merged into `Result`; `Others` are the sections that merging looks at. */
export interface Section<T, Result, Others = unknown> {
  readonly read: (node: Node, reader: Reader) => T;
  /** With nothing under it, it says nothing. Otherwise that is a missing value. */
  readonly mayBeBlank?: boolean;
  readonly merge: (history: History<T>, merger: Merger, lineage: readonly Others[]) => Result;
  /** The most records that it could give, towards the limits. */
  readonly size?: (value: T, measure: Measure) => number;
  /** It may be long however few records it gives, so its characters count towards the limits. */
  readonly countsLength?: boolean;
  /** A catalog zone takes it from its ancestors. */
  readonly inCatalog?: boolean;
  /** The heading over its records in the zone file. */
  readonly title?: string;
  readonly records?: RecordRules<T, Result>;
  /** For `explain`, if a record of it is put together from several entries. Otherwise its origin says all. */
  readonly parts?: (merged: Result, tracing: Tracing) => RecordParts;
  /** For `diff`, which blames the piece that is new. Otherwise it looks at the variables, and then at the lines. */
  readonly ingredients?: (merged: Result, tracing: Tracing) => Ingredient[];
}

/** The record that is asked about, and what a section needs of its zone to answer. */
export interface Tracing {
  readonly origin: Origin;
  readonly scope: Scope;
  readonly machines: ReadonlyMap<string, MergedMachine>;
}

/** A merged entry, and the path of the key that it stands under: `machines.web`, or nothing for a zone's own key. */
export interface EntryAtPath {
  readonly above: string;
  readonly entry: Entry<unknown> | undefined;
}

export interface RecordParts {
  readonly entries: readonly EntryAtPath[];
  /** Those of the machines that the entries name. */
  readonly addresses: readonly EntryAtPath[];
  /** The entries that were overridden, and the removals. */
  readonly lost: readonly EntryAtPath[];
}

/** A piece of a record's rdata that was written by itself. */
export interface Ingredient {
  readonly text: string;
  readonly at: Place;
}

/** How a section gives records to its own zone. */
export interface RecordRules<T, Result> {
  /** Its place in the zone file, lowest first. */
  readonly order: number;
  /** For a section whose keys are the user's own. Any other is one entry, whose key counts as the apex. */
  readonly table?: (value: T) => Table<unknown>;
  /** Tables with the same key space replace each other's entries. */
  readonly keySpace?: string;
  /** Its entries meet value by value as claims, so the zone's `superseded` has what they lose. */
  readonly perValue?: boolean;
  /** The RRsets that the entry of a key speaks for. */
  readonly rrsets: (key: Name) => readonly EntryRRset[];
  /** The latest entry of each key, which may be a removal. */
  readonly latest: (merged: Result) => Iterable<readonly [Name, Entry<unknown>]>;
  readonly expand: (merged: Result, draft: Draft, section: SectionName) => void;
  /** Makes the claims by which its `null`s reach what `records` gave. */
  readonly remove?: (merged: Result, draft: Draft, section: SectionName) => void;
}

export interface EntryRRset extends RRsetId {
  /** Set if the entry gives only the record that points at this name. */
  readonly target?: Name;
}

/** Upper bounds that hold before merging. */
export interface Measure {
  /** The addresses of these machines. */
  readonly addresses: (machines: readonly Value<Name>[] | undefined) => number;
  /** These values as records, a long one counting as several. */
  readonly values: (values: readonly Value<unknown>[] | undefined) => number;
}

export type WholeSection<T> = Section<T, Entry<T> | undefined>;

interface SectionParts<T> extends Pick<Section<T, unknown>, 'read' | 'countsLength'> {
  readonly title: string;
  readonly order: number;
  readonly size: (value: T, measure: Measure) => number;
  readonly ingredients?: (value: T) => Ingredient[];
}

interface WholeParts<T> extends SectionParts<T> {
  readonly mayBeBlank?: boolean;
  readonly rrsets: readonly RRsetId[];
  readonly expand: (value: T, origin: EntryOrigin, draft: Draft) => void;
}

/** `read` and `size` are about the value of one key. */
interface KeyedParts<T> extends SectionParts<T> {
  readonly keySpace?: string;
  readonly rrsets: (key: Name) => readonly RRsetId[];
  readonly expand: (entry: Named<Given<T>>, origin: EntryOrigin, draft: Draft) => void;
}

/** A section that gives no records by itself, and is inherited whole. */
export function wholeSetting<T>(read: (node: Node, reader: Reader) => T): WholeSection<T> {
  return { read, merge: (history, merger) => merger.whole(history) };
}

/** A section that is inherited whole, and gives records at fixed owners. */
export function wholeSection<T>({
  order,
  rrsets,
  expand,
  ingredients,
  ...parts
}: WholeParts<T>): WholeSection<T> {
  return {
    ...wholeSetting(parts.read),
    ...parts,
    ingredients: ingredients && ((entry) => (entry?.kind === 'given' ? ingredients(entry.value) : [])),
    records: {
      order,
      rrsets: () => rrsets,
      latest: (entry) => (entry ? [[APEX, entry]] : []),
      expand(entry, draft, section) {
        if (entry?.kind === 'given') expand(entry.value, draft.originOf(section, entry), draft);
      },
      remove(entry, draft, section) {
        if (entry?.kind === 'removal')
          for (const { owner, type } of rrsets) draft.remove(section, entry, owner, type);
      },
    },
  };
}

/** A section that maps names to values, each of which is inherited by itself. */
export function keyedSection<T>(parts: KeyedParts<T>): Section<Table<T>, Merged<T>> {
  const { order, keySpace, rrsets, expand, read, size, ingredients, ...rest } = parts;
  return {
    ...rest,
    ...tableOf(read, size),
    merge: (history, merger) => merger.byKey(history),
    ingredients:
      ingredients &&
      ((merged, { origin }) =>
        standing(merged).flatMap(({ key, value }) => (key === origin.at ? ingredients(value) : []))),
    records: {
      order,
      keySpace,
      rrsets,
      table: (table) => table,
      latest: (merged) => merged,
      expand(merged, draft, section) {
        for (const entry of standing(merged)) expand(entry, draft.originOf(section, entry), draft);
      },
      remove(merged, draft, section) {
        for (const [key, entry] of merged) {
          // A table that is removed whole leaves removals too, which were not written for any one key.
          if (entry.kind === 'removal' && entry.name.at === entry.key)
            for (const { owner, type } of rrsets(key)) draft.remove(section, entry, owner, type);
        }
      },
    },
  };
}

/** How a mapping of names is read and measured, given how the value of one name is. */
export function tableOf<T>(
  read: (node: Node, reader: Reader) => T,
  size: (value: T, measure: Measure) => number,
): Pick<Section<Table<T>, unknown>, 'read' | 'mayBeBlank' | 'size'> {
  return {
    read: (node, reader) => reader.table(node, parseName, (value) => read(value, reader)),
    mayBeBlank: true,
    size: (table, measure) => tableSize(table, (value) => size(value, measure)),
  };
}

/** Every entry has to be merged, so even a `null` counts as one. */
export function tableSize<T>(table: Table<T>, size: (value: T) => number): number {
  return sum(table.entries.values(), (entry) =>
    entry.kind === 'given' ? Math.max(size(entry.value), 1) : 1,
  );
}

export function sum<T>(items: Iterable<T>, count: (item: T) => number): number {
  let total = 0;
  for (const item of items) total += count(item);
  return total;
}

/** The last entry of each key's history. */
export function lastEntries<T>(
  merged: ReadonlyMap<Name, T>,
  historyOf: (item: T) => readonly Entry<unknown>[],
): (readonly [Name, Entry<unknown>])[] {
  return [...merged].flatMap(([key, item]) =>
    historyOf(item)
      .slice(-1)
      .map((entry) => [key, entry] as const),
  );
}

/** None for a value that has variables, or is wrong. */
export function asIngredient<T>({ parsed, at }: Value<T>, textOf: (parsed: T) => string): Ingredient[] {
  return parsed === undefined ? [] : [{ text: textOf(parsed), at }];
}
