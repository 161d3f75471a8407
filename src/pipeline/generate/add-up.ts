// Makes one entry of all that the passes of a zone's blocks give for one key.
import { groupBy } from '../../base/collections';
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import { rdataText, type Rdata } from '../../dns/rdata';
import type { Name } from '../../dns/name';
import { given, type Entry, type Value } from '../entries/entry';
import type { BlockSection } from '../sections/generate';
import type { MachineDefinition, PointerWish } from '../sections/machine';
import type { OwnerDefinition, RRsetDefinition } from '../sections/records';

export interface BlockValues extends Record<BlockSection, unknown> {
  machines: MachineDefinition;
  names: Value<Name>[];
  aliases: Value<Rdata>;
  txt: Value<Rdata>[];
  records: OwnerDefinition;
}

type Several<T> = readonly [T, ...T[]];

/** `path` names the key in a message. */
interface Context {
  readonly path: string;
  readonly report: Report;
}

type Adder<T> = (values: Several<T>, context: Context) => T;

export const ADDERS: { readonly [Key in BlockSection]: Adder<BlockValues[Key]> } = {
  machines: (machines, context) => ({
    ipv4: field(machines, 'ipv4', joinLists, context),
    ipv6: field(machines, 'ipv6', joinLists, context),
    publish: field(machines, 'publish', sameValue<boolean>(String), context),
    ttl: field(machines, 'ttl', sameValue<number>(String), context),
    ptr: field(machines, 'ptr', addPointerWishes, context),
    damaged: machines.some(({ damaged }) => damaged),
  }),
  names: joinLists,
  aliases: sameValue(rdataText),
  txt: joinLists,
  records: (owners, context) => {
    const byType = groupBy(
      owners.flatMap(({ sets }) => [...sets]),
      ([type]) => type,
    );
    const sets = new Map<string, Entry<RRsetDefinition>>();
    for (const [type, group] of byType) {
      const entries = group.map(([, entry]) => entry);
      const rrset = addUp(entries, addRRsets, below(context, type));
      if (rrset) sets.set(type, rrset);
    }
    const ttl = field(owners, 'ttl', sameValue(String), context);
    return { ttl, sets, damaged: owners.some(({ damaged }) => damaged) };
  },
};

/** It has the key of the first. A pass that says nothing of a field does not disagree. */
export function addUp<T, E extends Entry<T>>(
  entries: readonly (E & Entry<T>)[],
  add: Adder<T>,
  context: Context,
): E | undefined {
  const [first] = entries;
  if (!first || entries.length === 1) return first;
  const other = entries.find(({ kind }) => kind !== first.kind);
  if (other) disagree(first.key, other.key, 'a value and null', context);
  const [value, ...rest] = entries.flatMap((entry: Entry<T>) =>
    entry.kind === 'given' ? [entry.value] : [],
  );
  return value === undefined || !given(first) ? first : { ...first, value: add([value, ...rest], context) };
}

function field<Key extends string, T>(
  groups: readonly Readonly<Record<NoInfer<Key>, Entry<T> | undefined>>[],
  name: Key,
  add: Adder<T>,
  context: Context,
): Entry<T> | undefined {
  const entries = groups.flatMap((group): Entry<T> | [] => group[name] ?? []);
  return addUp<T, Entry<T>>(entries, add, below(context, name));
}

function below({ path, report }: Context, key: string): Context {
  return { path: `${path}.${key}`, report };
}

function joinLists<T>(lists: Several<T[]>): T[] {
  return lists.flat();
}

function sameValue<T>(textOf: (parsed: T) => string): Adder<Value<T>> {
  return (values, context) => {
    const known = values.flatMap(({ at, parsed }) =>
      parsed === undefined ? [] : { at, text: textOf(parsed) },
    );
    const [first] = known;
    const other = known.find(({ text }) => text !== first?.text);
    if (first && other)
      disagree(first.at, other.at, `${quote(first.text)} and ${quote(other.text)}`, context);
    return values[0];
  };
}

function addPointerWishes(wishes: Several<PointerWish>, context: Context): PointerWish {
  const targets = wishes.flatMap((wish) => wish.targets);
  const [first, ...others] = targets;
  if (!first || wishes.every(({ isList }) => isList)) return { targets, isList: true };
  return { targets: [sameValue<Name | boolean>(String)([first, ...others], context)], isList: false };
}

function addRRsets(rrsets: Several<RRsetDefinition>, context: Context): RRsetDefinition {
  const [adding, replacing] = [true, false].map(
    (adds) => rrsets.find((rrset) => rrset.adds === adds && rrset.values.length > 0)?.values[0],
  );
  if (adding && replacing) disagree(replacing.at, adding.at, 'values and add', context);
  return {
    ttl: field(rrsets, 'ttl', sameValue(String), context),
    values: rrsets.flatMap(({ values }) => values),
    adds: adding !== undefined,
  };
}

function disagree(first: Place, other: Place, both: string, { path, report }: Context): void {
  report({
    rule: 'duplicate-key',
    at: other,
    message: `generate gives ${path} both ${both}`,
    hint: 'make the two agree, or give them different names; only addresses and lists of values add up',
    notes: [{ at: first, message: 'the other is given here' }],
  });
}
