// A base may hold thousands of machines and variables, of which a domain uses a few. A key is dormant if merging
// it could give no record and no diagnostic. Such a key is merged only when it is asked for.
import { append, memoize, memoizeList } from '../../base/collections';
import { isAbsolute, withAncestors, type Name } from '../../dns/name';
import { given, type Entry, type Given, type Named, type Table, type Value } from './entry';
import type { History, Inheritance } from './merger';
import type { Scope } from './scope';
import { wholly, type Sparse } from './sparse';

/** Tables with fewer entries between them are quicker merged than sifted. */
const LEAST_ENTRIES = 16;

/** Which values of one section do nothing by themselves. */
export interface Dormancy<T> {
  /** A quick test, which one of the values of a dormant key passes. */
  readonly mayRest: (value: T) => boolean;
  /** For all the values of one key, earliest first. */
  readonly rests: (values: readonly T[]) => boolean;
}

type Tables<T> = readonly Given<Table<T>>[];

/** Finds the keys that are not dormant, once for all the zones that inherit the same tables. */
export class Sieve<T> {
  /** How many entries it has had to look at. */
  work = 0;

  constructor(
    private readonly graph: Inheritance['graph'],
    private readonly dormancy: Dormancy<T>,
  ) {}

  /** The history without its dormant keys, before any domain is known. */
  awakeIn(history: History<Table<T>>): History<Table<T>> {
    const tables = this.worthSifting(history);
    return tables ? narrowed(history, this.awakeKeys(tables)) : history;
  }

  /** `mergeAwake` gets the history without its dormant keys, and `mergeOne` the entries of one that is asked for. */
  merge<Result>(
    history: History<Table<T>>,
    scope: Scope,
    mergeAwake: (history: History<Table<T>>) => ReadonlyMap<string, Result>,
    mergeOne: (key: string, entries: readonly Named<Entry<T>>[]) => Result | undefined,
  ): Sparse<Result> {
    const tables = this.worthSifting(history);
    if (!tables) return wholly(mergeAwake(history));
    const woken = new Set([...this.awakeKeys(tables), ...tables.flatMap((table) => twinsIn(table, scope))]);
    const awake = mergeAwake(narrowed(history, woken));
    const asked = new Map<string, Result | undefined>();
    const get = (key: string): Result | undefined => {
      if (woken.has(key)) return awake.get(key);
      if (!asked.has(key))
        asked.set(
          key,
          mergeOne(
            key,
            tables.flatMap(({ value }) => value.entries.get(key) ?? []),
          ),
        );
      return asked.get(key);
    };
    const all = (): Map<string, Result> => {
      const keys = [...tables.flatMap(({ value }) => [...value.entries.keys()]), ...awake.keys()];
      const results = new Map<string, Result>();
      for (const key of keys) {
        const result = get(key);
        if (result !== undefined) results.set(key, result);
      }
      return results;
    };
    return { awake, get, all };
  }

  private worthSifting(history: History<Table<T>>): Tables<T> | undefined {
    const tables: Given<Table<T>>[] = [];
    let size = 0;
    for (const table of history) {
      if (table?.kind === 'removal') return undefined;
      if (table) tables.push(table);
      size += table ? sizeOf(table) : 0;
    }
    return size >= LEAST_ENTRIES && tables.some((table) => this.hasSleeper(table).is) ? tables : undefined;
  }

  private readonly hasSleeper = memoize(({ value }: Given<Table<T>>) => {
    for (const entry of value.entries.values())
      if (entry.kind === 'given' && this.dormancy.mayRest(entry.value)) return { is: true };
    return { is: false };
  });

  /** The large tables are those that many zones share. So they are sifted first, and the small ones add to that. */
  private readonly awakeKeys: (tables: Tables<T>) => ReadonlySet<string> = memoizeList((tables) => {
    const bound = 2 * tables.reduce((least, table) => Math.min(least, sizeOf(table)), Infinity);
    const large = tables.filter((table) => sizeOf(table) > bound);
    const suspects = new Set(large.length > 0 ? this.awakeKeys(large) : []);
    for (const table of tables.filter((one) => sizeOf(one) <= bound)) {
      this.work += sizeOf(table);
      for (const key of table.value.entries.keys()) suspects.add(key);
    }
    const histories = new Map<string, Named<Entry<T>>[]>();
    for (const table of narrowed(tables, suspects))
      for (const [key, entry] of given(table)?.value.entries ?? []) append(histories, key, entry);
    for (const [key, entries] of histories) if (this.isDormant(entries)) suspects.delete(key);
    return suspects;
  });

  /** A `null` may remove nothing, and ancestors that are not related may disagree. */
  private isDormant(entries: readonly Named<Entry<T>>[]): boolean {
    const values: T[] = [];
    for (const [index, entry] of entries.entries()) {
      const earlier = entries[index - 1];
      if (entry.kind === 'removal' || entry.name.parsed === undefined) return false;
      if (earlier && !this.graph.inheritsFrom(entry.zone, earlier.zone)) return false;
      values.push(entry.value);
    }
    return this.dormancy.rests(values);
  }
}

function sizeOf({ value }: Given<Table<unknown>>): number {
  return value.entries.size;
}

function narrowed<T>(history: History<Table<T>>, keys: ReadonlySet<string>): History<Table<T>> {
  return history.map((table) => {
    if (table?.kind !== 'given') return table;
    const entries = new Map<string, Named<Entry<T>>>();
    for (const key of keysAmong(table, keys)) {
      const entry = table.value.entries.get(key);
      if (entry) entries.set(key, entry);
    }
    return entries.size === sizeOf(table) ? table : { ...table, value: { ...table.value, entries } };
  });
}

/** In the order of the table. It goes through that or through `keys`, whichever is shorter. */
function keysAmong(table: Given<Table<unknown>>, keys: ReadonlySet<string>): string[] {
  if (sizeOf(table) <= keys.size) return [...table.value.entries.keys()].filter((key) => keys.has(key));
  const found = [...keys].filter((key) => table.value.entries.has(key));
  const position = (key: string): number => positionsIn(table).get(key) ?? 0;
  return found.sort((a, b) => position(a) - position(b));
}

const positionsIn = memoize(
  ({ value }: Given<Table<unknown>>) =>
    new Map(Array.from(value.entries.keys(), (key, index) => [key, index])),
);

/** The keys of a table that have another spelling in this domain, with that spelling. It may be a dormant key. */
function twinsIn(table: Given<Table<unknown>>, scope: Scope): Name[] {
  const { absoluteBelow, unfilled } = oddKeysOf(table);
  const written = absoluteBelow.size > 0 ? (scope.inDomain(absoluteBelow) ?? []) : [];
  const filled = unfilled.flatMap((name) => scope.peek(name) ?? []);
  return [...written, ...[...written, ...filled].map(scope.shorten)];
}

const oddKeysOf = memoize(({ value }: Given<Table<unknown>>) => {
  const absoluteBelow = new Map<Name, Name[]>();
  const unfilled: Value<Name>[] = [];
  for (const [key, { name }] of value.entries) {
    if (name.pending) unfilled.push(name);
    if (isAbsolute(key)) for (const domain of withAncestors(key)) append(absoluteBelow, domain, key);
  }
  return { absoluteBelow, unfilled };
});
