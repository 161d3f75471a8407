// The ways in which a later zone's entries meet an earlier one's. The table of sections says which key takes which.
import type { Problem } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import { keyWrittenTwice } from '../../syntax/tree';
import {
  given,
  writtenIn,
  type Entry,
  type Given,
  type Named,
  type Removal,
  type Table,
  type Value,
} from './entry';
import type { Scope } from './scope';

/** What each zone of a lineage says about one key, earliest first. */
export type History<T> = readonly (Entry<T> | undefined)[];

/** A table after merging. Removals stay in it, to tell what became of an inherited entry. */
export type Merged<T, Key = string> = ReadonlyMap<string, Named<Entry<T>, Key>>;

/** The history of one field of a group. Removing the group removes the field. */
export function fieldOf<Group, T>(
  groups: History<Group>,
  pick: (group: Group) => Entry<T> | undefined,
): History<T> {
  return groups.map((group) => (group?.kind === 'given' ? pick(group.value) : group));
}

/** What all the zones of a project are merged with. */
export interface Inheritance {
  readonly graph: { inheritsFrom(zone: string, ancestor: string): boolean };
  readonly removals: Removals;
}

/** An entry, and the `null` or the list that took it away. */
export interface Removed {
  readonly lost: Entry<unknown>;
  readonly by: Entry<unknown>;
}

export class Merger {
  /** By the key of the entry that is lost. One that a later zone gives or removes again is not among them. */
  readonly removed = new Map<Place, Removed>();

  constructor(
    readonly scope: Scope,
    readonly graph: Inheritance['graph'],
    private readonly removals: Removals,
  ) {}

  /** The latest entry stands. */
  whole<T>(history: History<T>): Entry<T> | undefined {
    return history.reduce((earlier, later) => (later ? this.override(earlier, later) : earlier), undefined);
  }

  /** Two fields that are replaced together: giving either one drops both inherited ones. */
  together<T>(first: History<T>, second: History<T>): [Entry<T> | undefined, Entry<T> | undefined] {
    const withPartner = (own: History<T>, partner: History<T>): Entry<T> | undefined =>
      own.reduce((earlier, later, index) => {
        if (later) return this.override(earlier, later);
        const replacing = given(partner[index]);
        return earlier && replacing
          ? { kind: 'removal', zone: replacing.zone, key: replacing.key, overrode: earlier }
          : earlier;
      }, undefined);
    return [withPartner(first, second), withPartner(second, first)];
  }

  /** An entry replaces those of its own ancestors unless it `adds`, and stands beside those of other zones. */
  united<T>(history: History<Value<T>[]>, adds: (entry: Given<unknown>) => boolean): Given<Value<T>[]>[] {
    let standing: Given<Value<T>[]>[] = [];
    for (const later of history) {
      if (later?.kind === 'removal') {
        this.noteRemoval(later, standing.length > 0);
        for (const lost of standing) this.noteRemoved(lost, later);
        standing = [];
      } else if (later) {
        let replaced: Given<unknown> | undefined;
        standing = standing.filter((earlier) => {
          const isReplaced = !adds(later) && this.graph.inheritsFrom(later.zone, earlier.zone);
          if (isReplaced) replaced = earlier;
          return !isReplaced;
        });
        standing.push(this.override(replaced, later));
      }
    }
    for (const lost of history) {
      if (lost?.kind !== 'given' || !this.removed.has(lost.key)) continue;
      const restated = new Set(standing.flatMap(({ value }) => value.map((one) => this.scope.peek(one))));
      if (lost.value.every((one) => restated.has(this.scope.peek(one)))) this.removed.delete(lost.key);
    }
    return standing;
  }

  /** Drops the entries that something outside their history has replaced. `rivals` has that, zone by zone. */
  unlessReplaced<T>(history: History<T>, rivals: History<unknown>): History<T> {
    // The last entry meets its rivals as a claim.
    const last = history.findLastIndex((entry) => entry !== undefined);
    const laterRivals: Entry<unknown>[] = [];
    return history
      .toReversed()
      .map((entry, fromEnd) => {
        const index = history.length - 1 - fromEnd;
        const next = index + 1 < last ? rivals[index + 1] : undefined;
        if (next) laterRivals.push(next);
        const rival =
          entry &&
          laterRivals.findLast(
            (later) => later.kind === 'removal' || this.graph.inheritsFrom(later.zone, entry.zone),
          );
        if (rival?.kind === 'removal') this.noteRemoval(rival, entry?.kind === 'given');
        return rival ? undefined : entry;
      })
      .reverse();
  }

  /** Each key's latest entry stands. */
  byKey<T, Key extends string>(history: History<Table<T, Key>>): Merged<T, Key> {
    const merged = new Map<string, Named<Entry<T>, Key>>();
    for (const table of history) this.applyTable(merged, table);
    return this.withKeysFilled(merged, (entry) => entry);
  }

  /** Two tables with one space of keys: an entry in either replaces what both inherited. */
  byKeyAcross<A, B>(first: History<Table<A>>, second: History<Table<B>>): [Merged<A>, Merged<B>] {
    const mergedFirst = new Map<string, Named<Entry<A>>>();
    const mergedSecond = new Map<string, Named<Entry<B>>>();
    for (const [index, table] of first.entries()) {
      this.applyTable(mergedFirst, table, mergedSecond);
      this.applyTable(mergedSecond, second[index], mergedFirst);
    }
    return [
      this.withKeysFilled(mergedFirst, (entry) => entry),
      this.withKeysFilled(mergedSecond, (entry) => entry),
    ];
  }

  /** Every entry of each key, for what is merged further. Only removing the whole table drops them. */
  histories<T>(history: History<Table<T>>): Map<string, Named<Entry<T>>[]> {
    const histories = new Map<string, Named<Entry<T>>[]>();
    const cleared = new Map<string, Entry<T>>();
    for (const table of history) {
      if (table?.kind === 'removal') {
        this.noteRemoval(table, histories.size > 0);
        for (const [key, entries] of histories) {
          const lost = given(entries.at(-1));
          if (!lost) continue;
          this.noteRemoved(lost, table);
          cleared.set(key, lost);
        }
        histories.clear();
      }
      for (const [spelling, entry] of given(table)?.value.entries ?? []) {
        const key = this.scope.shorten(spelling);
        const [entries, restated] = [histories.get(key), cleared.get(key)];
        if (restated) this.removed.delete(restated.key);
        this.checkDistinct(entries?.at(-1), entry);
        if (entries) entries.push(entry);
        else histories.set(key, [entry]);
      }
    }
    return this.withKeysFilled(histories, (entries) => entries.at(-1));
  }

  /** Keys are merged as they are written. Two that meet only once they are filled in have no order. */
  private withKeysFilled<T>(
    table: Map<string, T>,
    latestOf: (item: T) => Named<Entry<unknown>> | undefined,
  ): Map<string, T> {
    const unfilled: [string, T, Named<Entry<unknown>>][] = [];
    table.forEach((item, spelling) => {
      const entry = latestOf(item);
      if (entry?.kind === 'given' && entry.name.pending) unfilled.push([spelling, item, entry]);
    });
    for (const [spelling, item, { name, key }] of unfilled) {
      const filled = this.scope.get(name);
      if (filled === undefined) continue;
      table.delete(spelling);
      const taken = table.get(this.scope.shorten(filled));
      const rival = taken && latestOf(taken);
      if (rival) this.scope.report(keyWrittenTwice(key, rival.key));
      else table.set(this.scope.shorten(filled), item);
    }
    return table;
  }

  private applyTable<T, Key extends string>(
    merged: Map<string, Named<Entry<T>, Key>>,
    table: Entry<Table<T, Key>> | undefined,
    rival?: Map<string, Named<Entry<unknown>>>,
  ): void {
    if (!table) return;
    if (table.kind === 'removal') this.noteRemoval(table, [...merged.values()].some(given));
    if (table.kind === 'removal' || table.value.replaces) {
      for (const [key, earlier] of merged) {
        if (earlier.kind === 'removal') continue;
        this.noteRemoved(earlier, table);
        merged.set(key, {
          kind: 'removal',
          zone: table.zone,
          key: table.key,
          name: earlier.name,
          overrode: earlier,
        });
      }
    }
    for (const [spelling, entry] of given(table)?.value.entries ?? []) {
      const key = this.scope.shorten(spelling);
      const own = merged.get(key);
      const other = rival?.get(key);
      if (own?.key !== table.key) this.checkDistinct(own, entry);
      // Within one zone neither table outranks the other, and a null there helps the other's entry in.
      if (other?.zone === entry.zone) {
        if (other.kind === 'removal') this.noteRemoval(other, given(own) !== undefined);
        merged.set(key, this.override(given(own) ?? other.overrode, entry));
      } else {
        rival?.delete(key);
        merged.set(key, this.override(given(other) ?? own, entry));
      }
    }
  }

  /** Each zone that meets a `null` says so itself, since the others may not be expanded again. */
  private noteRemoval(removal: Removal, removedSomething: boolean): void {
    this.scope.noteParticular();
    this.removals.note(removal, removedSomething);
  }

  private noteRemoved(lost: Entry<unknown>, by: Entry<unknown>): void {
    this.scope.noteParticular();
    this.removed.set(lost.key, { lost, by });
  }

  /** `www` and `www.example.com.` turn out to be one key only once the domain is known. */
  private checkDistinct(earlier: Entry<unknown> | undefined, later: Entry<unknown>): void {
    if (earlier?.zone === later.zone) this.scope.report(keyWrittenTwice(later.key, earlier.key));
  }

  private override<E extends Entry<unknown>>(earlier: Entry<unknown> | undefined, later: E): E {
    const entry: Entry<unknown> = later;
    if (entry.kind === 'removal') this.noteRemoval(entry, earlier?.kind === 'given');
    if (earlier?.kind === 'given' && entry.kind === 'removal') this.noteRemoved(earlier, entry);
    else if (earlier?.kind === 'removal' && earlier.overrode) this.removed.delete(earlier.overrode.key);
    return earlier ? { ...later, overrode: earlier } : later;
  }
}

/**
 * Tells which `null`s removed nothing. One in a base is judged over all the zones that inherit it:
 * a mixin may remove what only some of them have. One in a block is judged over all its passes.
 */
export class Removals {
  private readonly met = new Map<Place, Removal>();
  private readonly useful = new Set<Place>();

  note(removal: Removal, removedSomething: boolean): void {
    const written = removal.key.template ?? removal.key;
    if (!this.met.has(written)) this.met.set(written, removal);
    if (removedSomething) this.useful.add(written);
  }

  include({ met, useful }: Removals): void {
    for (const [written, removal] of met) this.note(removal, useful.has(written));
  }

  idle(): { readonly zone: string; readonly problem: Problem }[] {
    return [...this.met.values()]
      .filter(({ key }) => !this.useful.has(key.template ?? key))
      .map(({ zone, key }) => ({
        zone: writtenIn(zone),
        problem: {
          rule: 'nothing-to-remove',
          at: key,
          message: `${quote(key.text)} is not inherited here, so null removes nothing`,
          hint: 'remove this entry, or check its spelling and its section against the zone that gives it',
        },
      }));
  }
}
