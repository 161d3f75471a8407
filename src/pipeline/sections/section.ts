// What a row of the table of sections says, and the two usual kinds of row that give records.
import type { Parser } from '../../base/errors';
import type { Place } from '../../base/file';
import { APEX, type Name } from '../../dns/name';
import type { RRsetId } from '../../dns/rrset';
import { parseName } from '../../dns/typed-name';
import type { Node } from '../../syntax/tree';
import type { Entry, Given, Named, Table, Value } from '../entries/entry';
import type { History, Merged, Merger } from '../entries/merger';
import type { Reader } from '../entries/reader';
import type { Scope } from '../entries/scope';
import type { Sparse } from '../entries/sparse';
import { standing, type Draft, type EntryOrigin, type Origin, type SectionName } from './draft';
import type { MergedMachine } from './machine';

/**
 * One key of a zone. `T` is what one zone says under it, and `Result` what a whole lineage comes to.
 * `Others` are the further sections that `merge` looks at, if any.
 */
export interface Section<T, Result, Others = unknown> {
  readonly read: (node: Node, reader: Reader) => T;
  /** Whether `key:` with nothing under it is allowed, and counts as absent. */
  readonly mayBeBlank?: boolean;
  readonly merge: (history: History<T>, merger: Merger, lineage: readonly Others[]) => Result;
  /** Goes with `Others`: whether what a zone has there bears on `merge`. If so, the result serves no other zone. */
  readonly meetsOthers?: (zone: Others) => boolean;
  /** The most records that one zone's value can give, for the limit on a project's size. */
  readonly size?: (value: T, measure: Measure) => number;
  /** Whether its text counts towards that limit too, because it can be long and give few records. */
  readonly countsLength?: boolean;
  /** Whether it applies to a catalog zone, which ignores the other sections of its ancestors. */
  readonly inCatalog?: boolean;
  /** The heading over its records in the zone file. */
  readonly title?: string;
  readonly records?: RecordRules<T, Result>;
  /** The entries that `explain` cites for a record that several zones add to, as they do to SPF. */
  readonly parts?: (merged: Result, tracing: Tracing) => RecordParts;
  /** The pieces of a record's text with their places, so that `diff` can name the line of the one that changed. */
  readonly ingredients?: (merged: Result, tracing: Tracing) => Ingredient[];
}

/** The record that is asked about, and what a section needs of its zone to answer. */
export interface Tracing {
  readonly origin: Origin;
  readonly scope: Scope;
  readonly machines: Pick<Sparse<MergedMachine>, 'get'>;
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
  /** Set if the section maps the user's own keys to entries, as `names` does. Otherwise it is one entry. */
  readonly table?: (value: T) => Table<unknown>;
  /** Sections with the same word here share their keys: `aliases.www` replaces an inherited `names.www`. */
  readonly keySpace?: string;
  /** Whether each zone's values become claims, as in `txt`, so that `superseded` lists those that were replaced. */
  readonly perValue?: boolean;
  /** The RRsets that the entry of a key gives, and that its `null` removes. A section of one entry has the key `@`. */
  readonly rrsets: (key: Name) => readonly EntryRRset[];
  /** Each key's entry after merging, so that its `null` can be found. Left out if `expand` deals with them. */
  readonly latest?: (merged: Result) => Iterable<readonly [Name, LatestEntry]>;
  /** Adds the section's records to the draft. */
  readonly expand: (merged: Result, draft: Draft, section: SectionName) => void;
  /** Set if the `null` of a key is not to remove its RRsets from `records` too. It claims what is removed instead. */
  readonly remove?: (merged: Result, draft: Draft, section: SectionName) => void;
}

export type LatestEntry = Entry<unknown> & { readonly name?: Value<Name> };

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

/** A setting that is one scalar. */
export function scalarSetting<T>(parse: Parser<T>): WholeSection<Value<T>> {
  return wholeSetting((node, reader) => reader.value(node, parse));
}

/** A section that is inherited whole, and gives records at fixed owners. */
export function wholeSection<T>(parts: WholeParts<T>): WholeSection<T> {
  const { order, rrsets, expand, ingredients, ...rest } = parts;
  return {
    ...wholeSetting(parts.read),
    ...rest,
    ingredients: ingredients && ((entry) => (entry?.kind === 'given' ? ingredients(entry.value) : [])),
    records: {
      order,
      rrsets: () => rrsets,
      latest: (entry) => (entry ? [[APEX, entry]] : []),
      expand(entry, draft, section) {
        if (entry?.kind === 'given') expand(entry.value, draft.originOf(section, entry), draft);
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

/** None for a value that has variables, or is wrong. */
export function asIngredient<T>({ parsed, at }: Value<T>, textOf: (parsed: T) => string): Ingredient[] {
  return parsed === undefined ? [] : [{ text: textOf(parsed), at }];
}
