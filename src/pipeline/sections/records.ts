// `records` (owner, then type, then an RRset in its short or its long form), and `txt`, which merges as it does.
import { closest, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { parseTtl } from '../../dns/duration';
import type { Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import { TYPE_NAMES, typeNamed, type RecordType } from '../../dns/types/table';
import {
  keyWrittenTwice,
  pairOf,
  pairsOf,
  requiredItemsOf,
  type Node,
  type Pair,
  type Scalar,
} from '../../syntax/tree';
import { given, type Entry, type Named, type Table, type Value } from '../entries/entry';
import { fieldOf, type Merger } from '../entries/merger';
import { parseText } from '../entries/parsers';
import { invalidValue, type Reader } from '../entries/reader';
import { EVERY_TYPE, inKeyOrder, type Draft, type GivenTtl } from './draft';
import { readRecordValue, RRSET_KEYS } from './record-value';
import { sum, tableOf, type EntryAtPath, type Section } from './section';

export interface RRsetDefinition {
  readonly ttl: Entry<Value<number>> | undefined;
  /** None if only the TTL is given. */
  readonly values: readonly Value<Rdata>[];
  /** Whether the values stand beside the inherited ones. */
  readonly adds: boolean;
}

export interface OwnerDefinition {
  readonly ttl: Entry<Value<number>> | undefined;
  /** By the type's name. */
  readonly sets: ReadonlyMap<string, Entry<RRsetDefinition>>;
  /** Whether it had a mistake that may have hidden an RRset. */
  readonly damaged: boolean;
}

export interface MergedRRset {
  readonly type: string;
  /** Its values meet those of other sections as claims. */
  readonly history: readonly Entry<RRsetDefinition>[];
  readonly ttl: Entry<Value<number>> | undefined;
}

export interface MergedOwner {
  readonly history: readonly Named<Entry<OwnerDefinition>>[];
  readonly ttl: Entry<Value<number>> | undefined;
  /** In the order of their types' names. */
  readonly sets: readonly MergedRRset[];
}

type TxtHistory = readonly Named<Entry<Value<Rdata>[]>>[];

export const txtSection: Section<Table<Value<Rdata>[]>, ReadonlyMap<string, TxtHistory>> = {
  title: 'Text records',
  ...tableOf(
    (node, reader) => reader.values(node, parseText),
    (values, measure) => measure.values(values),
  ),
  merge: (history, merger) => merger.histories(history),
  records: {
    order: 110,
    table: (table) => table,
    perValue: true,
    rrsets: (owner) => [{ owner, type: 'TXT' }],
    expand: expandTxt,
  },
};

export const recordsSection: Section<Table<OwnerDefinition>, ReadonlyMap<string, MergedOwner>> = {
  title: 'Other records',
  ...tableOf(readOwner, ({ sets }, measure) =>
    sum(sets.values(), (rrset) => measure.values(given(rrset)?.value.values)),
  ),
  merge: (tables, merger) =>
    new Map(Array.from(merger.histories(tables), ([key, history]) => [key, mergeOwner(history, merger)])),
  records: {
    order: 120,
    table: (table) => table,
    perValue: true,
    rrsets: (owner) => [{ owner, type: EVERY_TYPE }],
    expand(owners, draft) {
      for (const merged of inKeyOrder(owners)) {
        const owner = draft.ownerOfHistory(merged.history);
        if (owner !== undefined) expandOwner(draft, owner, merged);
      }
    },
  },
};

function readOwner(node: Node, reader: Reader): OwnerDefinition {
  const sets = new Map<string, Entry<RRsetDefinition>>();
  let damaged = node.kind !== 'mapping';
  for (const pair of pairsOf(node)) {
    const { key, value } = pair;
    if (key.text === 'ttl') continue;
    const type = typeNamed(key.text);
    const first = type && sets.get(type.name);
    if (!type) reportUnknownType(key, reader);
    else if (first) reader.report(keyWrittenTwice(key, first.key));
    else if (type.name === 'SOA' && !isOnlyTtl(value)) reader.report(invalidValue(key, soaIsMade()));
    else
      sets.set(
        type.name,
        reader.entryOf(pair, () => readRRset(pair, type, reader)),
      );
    damaged ||= !type;
  }
  return { ttl: reader.field(node, 'ttl', parseTtl), sets, damaged };
}

function readRRset({ key, value: node }: Pair, type: RecordType, reader: Reader): RRsetDefinition {
  const read = (values: Node): Value<Rdata>[] =>
    requiredItemsOf(values).map((item) => readRecordValue(item, type, key.text, reader));
  if (!RRSET_KEYS.some((rrsetKey) => pairOf(node, rrsetKey)))
    return { ttl: undefined, values: read(node), adds: false };

  const [values, add] = [pairOf(node, 'values'), pairOf(node, 'add')];
  if (values && add) {
    reader.report({
      rule: 'conflicting-keys',
      at: add.key,
      message:
        'values replaces the inherited records and add extends them, so a set takes only one of the two',
      hint: 'put all the records under one of them',
      notes: [{ at: values.key, message: 'values is here' }],
    });
  }
  const strays = [...pairsOf(node)].filter((pair) => !RRSET_KEYS.includes(pair.key.text));
  for (const { key: stray } of strays) {
    reader.report({
      rule: 'unknown-key',
      at: stray,
      message: `unknown key ${quote(stray.text)} in this ${type.name} set`,
      hint: 'beside ttl, the records go under values or add, as in {ttl: 5M, values: [...]}',
      guess: () => closest(stray.text, RRSET_KEYS),
    });
  }
  const listed = (values ?? add)?.value;
  return {
    ttl: reader.field(node, 'ttl', parseTtl),
    values: listed ? read(listed) : strays.map(({ key: at }) => ({ at, parsed: undefined })),
    adds: add !== undefined,
  };
}

function isOnlyTtl(node: Node): boolean {
  return node.kind === 'mapping' && node.pairs.size === 1 && node.pairs.has('ttl');
}

function soaIsMade(): Invalid {
  return new Invalid(
    'nozone makes the SOA record, so only its ttl can be given here',
    'set its fields with primary, hostmaster, serial and lifetimes',
  );
}

let fieldNames: Set<string> | undefined;

function reportUnknownType(key: Scalar, reader: Reader): void {
  fieldNames ??= new Set([
    ...RRSET_KEYS,
    ...TYPE_NAMES.flatMap((type) => typeNamed(type)?.fields.map(({ name }) => name) ?? []),
  ]);
  const isField = fieldNames.has(key.text);
  reader.report({
    rule: 'unknown-key',
    at: key,
    message: `${quote(key.text)} is not a record type that a zone can hold`,
    hint: isField ? 'it belongs under a type: indent it further' : typeHint(key.text),
    guess: () => (isField ? undefined : closest(key.text, ['ttl', ...TYPE_NAMES])),
  });
}

function typeHint(written: string): string {
  return /^(?:alias|aname)$/i.test(written)
    ? "it is a provider's feature, which name servers lack: give the name the addresses of its target"
    : 'write a type such as A or SRV, or TYPE and its number; a type takes no variables';
}

/** By type, and a TTL apart from the values that it is for. */
function mergeOwner(history: readonly Named<Entry<OwnerDefinition>>[], merger: Merger): MergedOwner {
  const definitions = history.flatMap((entry) => (entry.kind === 'given' ? entry.value : []));
  const types = new Set(definitions.flatMap(({ sets }) => [...sets.keys()]));
  return {
    history,
    ttl: merger.whole(fieldOf(history, (owner) => owner.ttl)),
    sets: [...types].sort().map((type) => {
      const withOwnerRemovals = fieldOf(history, (owner) => owner.sets.get(type));
      return {
        type,
        history: definitions.flatMap(({ sets }) => sets.get(type) ?? []),
        ttl: merger.whole(fieldOf(withOwnerRemovals, (rrset) => rrset.ttl)),
      };
    }),
  };
}

function expandOwner(draft: Draft, owner: Name, { history, ttl, sets }: MergedOwner): void {
  for (const entry of history) {
    if (entry.kind === 'removal') draft.remove('records', entry, owner, EVERY_TYPE);
    else if (entry.value.damaged) draft.doubtful.add(owner);
  }
  giveTtl(draft, owner, undefined, ttl);
  for (const rrset of sets) {
    const { type } = rrset;
    giveTtl(draft, owner, type, rrset.ttl);
    for (const entry of rrset.history) {
      if (entry.kind === 'removal') {
        draft.remove('records', entry, owner, type);
      } else if (entry.value.values.length > 0) {
        const { values, adds } = entry.value;
        const name = history.find(({ zone }) => zone === entry.zone)?.key ?? entry.key;
        const origin = { ...draft.originOf('records', entry), nameAt: name };
        draft.claims.push({ owner, type, origin, values, adds });
      }
    }
  }
}

function giveTtl(
  draft: Draft,
  owner: Name,
  type: string | undefined,
  ttl: Entry<Value<number>> | undefined,
): void {
  const entry = given(ttl);
  const seconds = draft.scope.get(entry?.value);
  if (!entry || seconds === undefined) return;
  const isInherited = draft.isInherited(entry);
  draft.ttls.push({ owner, type, seconds, at: entry.value.at, rank: draft.rankOf(entry), isInherited });
}

function expandTxt(merged: ReadonlyMap<string, TxtHistory>, draft: Draft): void {
  for (const history of inKeyOrder(merged)) {
    const owner = draft.ownerOfHistory(history);
    if (owner === undefined) continue;
    for (const entry of history) {
      if (entry.kind === 'removal') draft.remove('txt', entry, owner, 'TXT');
      else
        draft.claims.push({ owner, type: 'TXT', origin: draft.originOf('txt', entry), values: entry.value });
    }
  }
}

/** The entry that gave a TTL. */
export function ttlPart(
  { records }: { readonly records: ReadonlyMap<string, MergedOwner> },
  { owner, type }: GivenTtl,
): EntryAtPath | undefined {
  const merged = records.get(owner);
  if (!merged) return undefined;
  return type === undefined
    ? { above: `records.${owner}`, entry: merged.ttl }
    : { above: `records.${owner}.${type}`, entry: merged.sets.find((rrset) => rrset.type === type)?.ttl };
}
